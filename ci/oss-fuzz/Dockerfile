FROM gcr.io/oss-fuzz-base/base-builder
# Whoever submits the project puts its address here, and in project.yaml.
ARG REPOSITORY=FILL_IN_THE_REPOSITORY_ADDRESS
RUN git clone --depth 1 "$REPOSITORY" bufcheck
WORKDIR $SRC/bufcheck
# The script stays in the repository, so that it changes together with the code.
RUN printf '#!/bin/bash -eu\nexec ci/oss-fuzz/build.sh\n' > $SRC/build.sh
