// The hash is linked in, and not compiled into the Rust, so that an RTL edit recompiles none of that.
#include "die.h"

std::uint64_t wordline::rtl_hash() { return WORDLINE_RTL_HASH; }
