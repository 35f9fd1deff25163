#include "topics.hpp"

namespace dcmrank::bindings {

void bind_experiment(pybind11::module_ /*module*/) {}

}  // namespace dcmrank::bindings
