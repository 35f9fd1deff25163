#include "topics.hpp"

namespace dcmrank::bindings {

void bind_ranking(pybind11::module_ /*module*/) {}

}  // namespace dcmrank::bindings
