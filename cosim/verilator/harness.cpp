// The part of the harness that names one design's ports. ports.inc lists them, but for the clock.
#include <cstring>
#include <utility>

#include "Vdut.h"
#include "Vdut___024root.h"
#include "harness.h"

namespace {

using namespace wordline;

enum PortNumber {
#define INPUT(name) port_##name,
#define OUTPUT INPUT
#include "ports.inc"
#undef INPUT
#undef OUTPUT
  port_count
};

struct Dut final : Instance {
  Vdut top{context, "TOP"};
  bool has_fallen = false, inputs_are_settled = false;

  explicit Dut(const PowerUp& power_up) : Instance(power_up, port_count) {
    set_clock(false);
#define INPUT(name) std::memset(&top.name, 0, sizeof top.name);
#define OUTPUT(name)
#include "ports.inc"
#undef INPUT
#undef OUTPUT
  }

  void eval() override {
    wordline_inputs_are_settled = std::exchange(inputs_are_settled, false);
    top.eval();
  }

  void trace(VerilatedVcdC* vcd) override { top.trace(vcd, 99); }

  void set_clock([[maybe_unused]] bool level) {
#if HAS_CLOCK
    top.clk_i = level;
#endif
  }
};

Instance* create(const PowerUp* power_up) { return new Dut(*power_up); }

// Calls `visit` with each input, or each output, that the bench holds, and with its place.
template <bool inputs, bool all_bound, typename Visit>
[[gnu::always_inline]] inline void visit_ports(Dut& dut, Visit visit) {
  auto& root = *dut.top.rootp;
  const Binding* const at = dut.bindings;
#define PORT(name, is_input)        \
  if constexpr (is_input == inputs) \
    if (all_bound || at[port_##name].bundle != unbound) visit(root.name, at[port_##name]);
#define INPUT(name) PORT(name, true)
#define OUTPUT(name) PORT(name, false)
#include "ports.inc"
#undef INPUT
#undef OUTPUT
#undef PORT
}

template <bool inputs, typename Visit>
[[gnu::always_inline]] inline void each_port(Dut& dut, Visit visit) {
  dut.unbound_ports == 0 ? visit_ports<inputs, true>(dut, visit) : visit_ports<inputs, false>(dut, visit);
}

// In pieces that fit a register. For a wide port the compiler would choose a string instruction, which is slow to start.
template <std::size_t size>
[[gnu::always_inline]] inline void copy(void* to, const void* from) {
  constexpr std::size_t piece = size < 16 ? size : 16;
#pragma GCC unroll 32
  for (std::size_t at = 0; at + piece <= size; at += piece) {
    std::memcpy(static_cast<char*>(to) + at, static_cast<const char*>(from) + at, piece);
  }
  constexpr std::size_t rest = size % piece;
  std::memcpy(static_cast<char*>(to) + size - rest, static_cast<const char*>(from) + size - rest, rest);
}

void write_inputs(Dut& dut, const char* first, const char* second) {
  const char* const bundles[] = {first, second};
  each_port<true>(dut, [&](auto& port, const Binding& at) { copy<sizeof port>(&port, bundles[at.bundle] + at.offset); });
}

void read_outputs(Instance* instance, char* outputs) {
  each_port<false>(*static_cast<Dut*>(instance),
                   [=](auto& port, const Binding& at) { copy<sizeof port>(outputs + at.offset, &port); });
}

bool shows(Instance* instance, const char* expected) {
  bool differs = false;
  each_port<false>(*static_cast<Dut*>(instance), [&](auto& port, const Binding& at) {
    if (VL_UNLIKELY(std::memcmp(expected + at.offset, &port, sizeof port) != 0)) differs = true;
  });
  return !differs;
}

// Applies the inputs unless `first` is null.
bool evaluate(Instance* instance, bool clock, const char* first, const char* second) {
  Dut& dut = *static_cast<Dut*>(instance);
  if (first) write_inputs(dut, first, second);
  dut.set_clock(clock);
  dut.has_fallen |= !clock;
  return dut.settle();
}

// Where only the clock's rise does anything, its fall need not be evaluated: the rise settles the inputs first. But the
// first evaluation of all sees no edge.
void fall_unseen(Instance* instance, const char* first, const char* second) {
#ifdef LAST_CLOCK
  if (Dut& dut = *static_cast<Dut*>(instance); dut.has_fallen) {
    if (first) write_inputs(dut, first, second);
    dut.inputs_are_settled = !first;
    dut.top.rootp->LAST_CLOCK = 0;
    return;
  }
#endif
  evaluate(instance, false, first, second);
}

std::uint64_t next_event(Instance* instance) {
  Vdut& top = static_cast<Dut*>(instance)->top;
  return top.eventsPending() ? to_picoseconds(instance, top.nextTimeSlot()) : UINT64_MAX;
}

// Evaluates each edge of the clock, with nothing around the design: the yardstick for the lockstep's speed.
void run_bare(Instance* instance, std::uint64_t cycles) {
  Dut& dut = *static_cast<Dut*>(instance);
  wordline_inputs_are_settled = false;
  for (std::uint64_t half = 0; half < 2 * cycles; half++) {
    dut.set_clock(half % 2);
    dut.top.eval();
  }
}

}  // namespace

// The same fields, in the same order, as `Harness` in harness.rs.
struct Harness {
  const char* ports = PORT_LIST;
  decltype(&::create) create = ::create;
  decltype(&wordline::destroy) destroy = wordline::destroy;
  decltype(&wordline::bind) bind = wordline::bind;
  decltype(&::evaluate) evaluate = ::evaluate;
  decltype(&::fall_unseen) fall_unseen = ::fall_unseen;
  decltype(&::read_outputs) read_outputs = ::read_outputs;
  decltype(&::shows) shows = ::shows;
  decltype(&wordline::set_time) set_time = wordline::set_time;
  decltype(&::next_event) next_event = ::next_event;
  decltype(&wordline::take_messages) take_messages = wordline::take_messages;
  decltype(&wordline::variables) variables = wordline::variables;
  decltype(&wordline::dump) dump = wordline::dump;
  decltype(&wordline::tap) tap = wordline::tap;
  decltype(&wordline::write_coverage) write_coverage = wordline::write_coverage;
  decltype(&::run_bare) run_bare = ::run_bare;
};

extern "C" __attribute__((visibility("default"))) const Harness* wordline_harness() {
  static const Harness harness;
  return &harness;
}
