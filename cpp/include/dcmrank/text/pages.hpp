// Gives the memory under text that has been read back to the system, so that a large file and the
// edges made from it need not fit side by side.
#pragma once

#include <cstdint>
#include <span>

namespace dcmrank {

// Afterwards the bytes may still be read and written, but their content is unspecified.
void discard_pages(std::span<std::uint8_t> bytes);

}  // namespace dcmrank
