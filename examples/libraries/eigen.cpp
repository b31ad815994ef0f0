// Eigen's strided maps (Debian: libeigen3-dev).
//     bufcheck fuzz --adapter eigen.cpp
#include <bufcheck/adapter.h>
#include <eigen3/Eigen/Core>

using Steps = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;
static Eigen::Map<Eigen::ArrayXXd, Eigen::Unaligned, Steps> map(const bc_view &v) {
    return {(double *)v.buf, v.shape[0], v.shape[1], {v.strides[1] / 8, v.strides[0] / 8}};
}

const bc_adapter *bufcheck_adapter(void) {
    static const char *const formats[] = {"d", nullptr};
    static const bc_limits limits = {.min_ndim = 2, .max_ndim = 2, .formats = formats};
    static const bc_kernel kernels[] = {
        {"sum", 0, 1, 8, [](auto v, auto out) { return *(double *)out = map(v[0]).sum(), 0; }},
        {"fill", 1, 0, 0, [](auto v, auto) { return map(v[0]).setConstant(7), 0; }},
        {"muladd", 1, 2, 0, [](auto v, auto) { return map(v[0]) += map(v[1]) * map(v[2]), 0; }},
        {}};
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "eigen",
        .lacks = BC_LACKS_SUBOFFSETS | BC_LACKS_UNALIGNED | BC_LACKS_NULL_STRIDES,
        .copy = [](auto dst, auto src) { return map(*dst) = map(*src), 0; },
        .limits = &limits,
        .kernels = kernels};
    return &adapter;
}
