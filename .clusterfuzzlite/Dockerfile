FROM gcr.io/oss-fuzz-base/base-builder
COPY . $SRC/bufcheck
WORKDIR $SRC/bufcheck
COPY .clusterfuzzlite/build.sh $SRC/
