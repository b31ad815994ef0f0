#include <pybind11/pybind11.h>

#include <numeric>
#include <string>
#include <vector>

namespace py = pybind11;

// Two rows of three doubles.
struct Matrix {
    Matrix(py::ssize_t row_stride, py::ssize_t column_stride, bool is_readonly)
        : strides{row_stride, column_stride}, readonly(is_readonly) {
        std::iota(memory.begin(), memory.end(), 1.0);
    }
    std::vector<double> memory = std::vector<double>(32);
    std::vector<py::ssize_t> strides;
    bool readonly;
};

static void gather(std::string &out, const py::buffer_info &info, const char *at, size_t dim) {
    if (dim == info.shape.size()) {
        out.append(at, static_cast<size_t>(info.itemsize));
        return;
    }
    for (py::ssize_t i = 0; i < info.shape[dim]; i++)
        gather(out, info, at + i * info.strides[dim], dim + 1);
}

PYBIND11_MODULE(with_pybind11, module) {
    py::class_<Matrix>(module, "Matrix", py::buffer_protocol())
        .def(py::init<py::ssize_t, py::ssize_t, bool>(), py::arg("row_stride"),
             py::arg("column_stride"), py::arg("readonly") = false)
        .def_buffer([](Matrix &m) {
            return py::buffer_info(m.memory.data(), sizeof(double), "d", 2, {2, 3}, m.strides,
                                   m.readonly);
        });
    module.def("read", [](const py::buffer &buffer) {
        const py::buffer_info info = buffer.request();
        std::string out;
        gather(out, info, static_cast<const char *>(info.ptr), 0);
        return py::bytes(out);
    });
}
