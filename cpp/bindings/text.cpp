#include "topics.hpp"

namespace dcmrank::bindings {

void bind_text(pybind11::module_ /*module*/) {}

}  // namespace dcmrank::bindings
