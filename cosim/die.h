// The C++ side of the bridge to the Verilated die. src/bench/rtl.rs is the other.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace wordline {

class VerilatedDie {
 public:
  VerilatedDie();
  ~VerilatedDie();

  // One "name width bytes" line for each port but the clock, in the order that bind() numbers them.
  const std::string& ports() const;
  // Places a port at `offset` in the pins, the array's response or the outputs.
  void bind(std::size_t port, bool from_array, std::size_t offset);

  // Lowers the clock and applies the inputs.
  void fall(const std::uint8_t* pins, const std::uint8_t* response);
  // Raises the clock and reads the outputs. Returns whether there is a message to take.
  bool rise(std::uint8_t* outputs);
  // What the RTL printed since the last call. A failure's line starts with "%Error".
  const std::string& take_messages();

  // The VCD text of what changed since the last call. The first call gives the header and every value.
  const std::string& dump();
  // Writes Verilator's line and toggle counts, in a build for coverage.
  void write_coverage(const std::string& path);
  // Clocks the die with its pins at rest, and nothing else: the yardstick for the lockstep's speed.
  void run_bare(std::uint64_t cycles);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

std::unique_ptr<VerilatedDie> new_die();
bool has_coverage();
std::uint64_t rtl_hash();

}  // namespace wordline
