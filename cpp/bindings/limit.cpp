#include "topics.hpp"

namespace dcmrank::bindings {

void bind_limit(pybind11::module_ /*module*/) {}

}  // namespace dcmrank::bindings
