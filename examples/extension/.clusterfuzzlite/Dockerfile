FROM gcr.io/oss-fuzz-base/base-builder-python
# The project, with a checkout of bufcheck in its folder `bufcheck`.
COPY . $SRC/rowsum
WORKDIR $SRC/rowsum
COPY .clusterfuzzlite/build.sh $SRC/
