// OpenCV's matrices over other people's memory (Debian: libopencv-core-dev).
//     bufcheck fuzz --adapter opencv.cpp --cflags -I/usr/include/opencv4 --ldflags -lopencv_core
#include <bufcheck/adapter.h>
#include <opencv2/core.hpp>

static cv::Mat mat(const bc_view &v) {
    const int type = *v.format == 'B' ? CV_8U : *v.format == 'h' ? CV_16S : CV_32F;
    return {std::vector<int>(v.shape, v.shape + v.ndim), type, v.buf, (const size_t *)v.strides};
}

const bc_adapter *bufcheck_adapter(void) {
    static const char *const formats[] = {"B", "h", "f", nullptr};
    static const bc_limits limits = {2, 32, nullptr, formats, INT_MAX, INT_MAX};
    static const bc_kernel kernels[] = {
        {"sum", 0, 1, 8, [](auto v, auto out) { return *(double *)out = sum(mat(v[0]))[0], 0; }},
        {"add", 1, 2, 0, [](auto v, auto) { return add(mat(v[1]), mat(v[2]), mat(v[0])), 0; }},
        {}};
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "opencv",
        .lacks = BC_LACKS_SUBOFFSETS | BC_LACKS_NEGATIVE_STRIDES | BC_LACKS_UNALIGNED |
                 BC_LACKS_NULL_STRIDES | BC_LACKS_EMPTY | BC_LACKS_SELF_OVERLAP |
                 BC_LACKS_INNER_STRIDES | BC_LACKS_REORDERING,
        .copy = [](auto dst, auto src) { return mat(*src).copyTo(mat(*dst)), 0; },
        .limits = &limits,
        .kernels = kernels};
    return &adapter;
}
