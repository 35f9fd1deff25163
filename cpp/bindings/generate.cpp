#include "topics.hpp"

namespace dcmrank::bindings {

void bind_generate(pybind11::module_ /*module*/) {}

}  // namespace dcmrank::bindings
