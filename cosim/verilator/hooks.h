// Included before every Verilated file. The runtime must neither print nor exit: support.cpp collects its
// messages for the bench instead.
#pragma once

#include <cstdint>

#define VL_PRINTF wordline_printf
#define VL_TIME_CONTEXT
#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP

int wordline_printf(const char* format, ...);

// toolchain/instrument.rs puts calls of the rest into Verilator's output.

// The logic behind the inputs has seen them as they are. Later Verilators find that out themselves.
inline thread_local bool wordline_inputs_are_settled = false;

// False once one evaluation has looped for too long. Every loop of the design then ends.
bool wordline_alive();

// The unknown values that follow are this variable's at power-up.
void wordline_variable(const char* name);

std::uint64_t wordline_unknown(int bits, ...);

template <typename Words, typename... Ignored>
Words& wordline_unknown_wide(int bits, Words& words, Ignored...) {
  for (int word = 0; 32 * word < bits; word++) {
    words[word] = wordline_unknown(bits - 32 * word < 32 ? bits - 32 * word : 32);
  }
  return words;
}
