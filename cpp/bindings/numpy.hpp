// NumPy's C API, which makes and reads small arrays several times faster than the buffer protocol.
// The file that defines LSAP_IMPORTS_NUMPY loads it for the whole module.
#pragma once

#include <nanobind/nanobind.h>

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL lsap_numpy_api
#ifndef LSAP_IMPORTS_NUMPY
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>

namespace lsap {
namespace nb = nanobind;
}
