# Copyright 2026 The bufcheck authors
#
# Licensed under the Apache License, Version 2.0 (the "License");
# you may not use this file except in compliance with the License.
# You may obtain a copy of the License at
#
#      http://www.apache.org/licenses/LICENSE-2.0
#
# Unless required by applicable law or agreed to in writing, software
# distributed under the License is distributed on an "AS IS" BASIS,
# WITHOUT WARRANTIES OR CONDITIONS OF ANY KIND, either express or implied.
# See the License for the specific language governing permissions and
# limitations under the License.

FROM gcr.io/oss-fuzz-base/base-builder
# Whoever submits the project puts its address here, and in project.yaml.
ARG REPOSITORY=FILL_IN_THE_REPOSITORY_ADDRESS
RUN git clone --depth 1 "$REPOSITORY" bufcheck
WORKDIR $SRC/bufcheck
# The script stays in the repository, so that it changes together with the code.
RUN printf '#!/bin/bash -eu\nexec ci/oss-fuzz/build.sh\n' > $SRC/build.sh
