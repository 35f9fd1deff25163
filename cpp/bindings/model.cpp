#include "topics.hpp"

namespace dcmrank::bindings {

void bind_model(pybind11::module_ /*module*/) {}

}  // namespace dcmrank::bindings
