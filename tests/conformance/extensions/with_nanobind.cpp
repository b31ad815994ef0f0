#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <numeric>
#include <string>

namespace nb = nanobind;

static double memory[32];

// Two rows of three doubles. nanobind counts strides in items.
template <typename Item> static auto matrix(int64_t row_stride, int64_t column_stride) {
    return nb::ndarray<nb::array_api, Item>(memory, {2, 3}, nb::handle(),
                                            {row_stride, column_stride});
}

static void gather(std::string &out, const nb::ndarray<nb::ro> &array, const char *at, size_t dim) {
    if (dim == array.ndim()) {
        out.append(at, array.itemsize());
        return;
    }
    const int64_t step = array.stride(dim) * static_cast<int64_t>(array.itemsize());
    for (size_t i = 0; i < array.shape(dim); i++)
        gather(out, array, at + static_cast<int64_t>(i) * step, dim + 1);
}

NB_MODULE(with_nanobind, module) {
    std::iota(std::begin(memory), std::end(memory), 1.0);
    module.def("matrix", matrix<double>, nb::rv_policy::reference);
    module.def("constant_matrix", matrix<const double>, nb::rv_policy::reference);
    module.def("read", [](const nb::ndarray<nb::ro> &array) {
        std::string out;
        gather(out, array, static_cast<const char *>(array.data()), 0);
        return nb::bytes(out.data(), out.size());
    });
}
