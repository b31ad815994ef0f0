#!/usr/bin/env bash
exec ci/oss-fuzz/build.sh
