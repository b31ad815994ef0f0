#!/usr/bin/env bash
# Builds every fuzz target into $OUT, with the variables that OSS-Fuzz and ClusterFuzzLite set.
#
#     ci/oss-fuzz/build.sh               for the library
#     ci/oss-fuzz/build.sh ADAPTER...    for another implementation: its C and C++ files, objects,
#                                        archives, and -I, -D, -L and -l flags
set -euo pipefail
: "${CC:?}" "${CXX:?}" "${OUT:?}" "${LIB_FUZZING_ENGINE?}"
root=$(cd "$(dirname "$0")/../.." && pwd)
mkdir -p "$OUT" "${WORK:=${TMPDIR:-/tmp}}"
out=$(cd "$OUT" && pwd)
work=$(mktemp -d "$WORK/bufcheck.XXXXXX")
trap 'rm -rf "$work"' EXIT

read -ra cc <<<"$CC ${CFLAGS:-}"
read -ra cxx <<<"$CXX ${CXXFLAGS:-}"
read -ra engine <<<"$LIB_FUZZING_ENGINE"
if [ "${SANITIZER:-}" = undefined ]; then
    # The typical faults of strided code, which OSS-Fuzz's own list leaves out.
    checks=pointer-overflow,alignment,nonnull-attribute
    cc+=("-fsanitize=$checks" "-fno-sanitize-recover=$checks")
    cxx+=("-fsanitize=$checks" "-fno-sanitize-recover=$checks")
fi
# The kit calls each sanitizer through a weak symbol. OSS-Fuzz's check of a build counts such calls
# by name, and would take a PLT entry for a second sanitizer.
own=(-std=c11 -fno-plt -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DBC_TUNABLE
    -I"$root"/{include,src,oracles,fuzzers})

# The mutator listens to the comparisons that the implementation makes, and to no others.
kit=("${own[@]}")
if [[ ${FUZZING_ENGINE:-} = libfuzzer || $LIB_FUZZING_ENGINE = *-fsanitize=fuzzer* ]]; then
    engine+=("-Wl,--wrap=__sanitizer_cov_trace_"{{,const_}cmp{1,2,4,8},switch})
    kit+=(-fno-sanitize-coverage=trace-cmp -Wno-unused-command-line-argument)
fi

running=()
finish_oldest() {
    wait "${running[0]}"
    running=("${running[@]:1}")
}
in_background() {
    [ ${#running[@]} -lt "$(nproc)" ] || finish_oldest
    "$@" &
    running+=($!)
}
finish_all() {
    while [ ${#running[@]} -gt 0 ]; do finish_oldest; done
}

objects=()
compile() {
    objects+=("$work/${#objects[@]}.o")
    in_background "$@" -c -o "${objects[-1]}"
}

grown=
if [ $# = 0 ]; then
    set -- -DBC_TUNABLE -I"$root/src" "$root/fuzzers/adapters/library.c"
    grown=library
fi
flags=(-I"$root/include") libraries=()
for word; do
    case $word in
    -I* | -D* | -std=*) flags+=("$word") ;;
    *.c | *.cc | *.cpp | *.cxx) ;;
    *) libraries+=("$word") ;;
    esac
done
for word; do
    case $word in
    -*) ;;
    *.c) compile "${cc[@]}" "${flags[@]}" "$word" ;;
    *.cc | *.cpp | *.cxx) compile "${cxx[@]}" "${flags[@]}" "$word" ;;
    esac
done
# The kit takes the same flags, because MemorySanitizer has to see every write.
while IFS= read -r source; do
    case $source in
    src/*) compile "${cc[@]}" "${own[@]}" "$root/$source" ;;
    *) compile "${cc[@]}" "${kit[@]}" "$root/$source" ;;
    esac
done < <(cd "$root" && find src oracles fuzzers -name '*.c' ! -path 'fuzzers/adapters/*' \
    ! -path fuzzers/worker/entry.c | LC_ALL=C sort)
finish_all

link() {
    "${cxx[@]}" "$@" "${objects[@]}" "${libraries[@]}" -lm
}

"${cc[@]}" "${own[@]}" -c "$root/ci/oss-fuzz/list_targets.c" -o "$work/list_targets.o"
link "$work/list_targets.o" -o "$work/list_targets"
ASAN_OPTIONS=detect_leaks=0 LLVM_PROFILE_FILE=/dev/null "$work/list_targets" >"$work/targets"
[ -s "$work/targets" ] || { echo "The adapter offers nothing that a target needs." >&2; exit 2; }

build_target() {
    local target=$1 dictionary=$2 longest_input=$3 seeds=$4 entry=$work/entry-$1.o
    "${cc[@]}" "${own[@]}" "-DBK_TARGET=\"$target\"" -c "$root/fuzzers/worker/entry.c" -o "$entry"
    link "$entry" "${engine[@]}" -o "$out/$target"
    cp "$root/corpus/$dictionary.dict" "$out/$target.dict"
    printf '[libfuzzer]\nmax_len = %s\nlen_control = 0\n' "$longest_input" >"$out/$target.options"
    rm -f "$out/${target}_seed_corpus.zip"
    for folder in "$seeds" ${grown:+"$grown/$target"}; do
        [ ! -d "$root/corpus/$folder" ] ||
            zip -qXjr "$out/${target}_seed_corpus.zip" "$root/corpus/$folder"
    done
}

while read -ra line; do
    in_background build_target "${line[@]}"
done <"$work/targets"
finish_all
