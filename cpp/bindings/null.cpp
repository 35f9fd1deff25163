#include "topics.hpp"

namespace dcmrank::bindings {

void bind_null(pybind11::module_ /*module*/) {}

}  // namespace dcmrank::bindings
