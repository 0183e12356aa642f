#include "die.h"

#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

#include "Vnand_die.h"
#include "verilated.h"
#include "verilated_vcd_c.h"
#if VM_COVERAGE
#include "verilated_cov.h"
#endif

namespace {

// Where the die that this thread is evaluating keeps what it prints.
thread_local std::string* current_messages = nullptr;

enum PortNumber {
#define INPUT(name, width) port_##name,
#define OUTPUT(name, width) port_##name,
#include "ports.inc"
#undef INPUT
#undef OUTPUT
  port_count
};

struct TextFile final : VerilatedVcdFile {
  std::string text;
  bool open(const std::string&) override { return true; }
  void close() override {}
  ssize_t write(const char* bytes, ssize_t count) override {
    text.append(bytes, count);
    return count;
  }
};

struct Context final : VerilatedContext {
  Context() {
    threads(1);
    traceEverOn(true);
  }
};

}  // namespace

int wordline_printf(const char* format, ...) {
  char text[1024];
  va_list arguments;
  va_start(arguments, format);
  const int length = std::vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (current_messages) *current_messages += text;
  return length;
}

void vl_stop(const char* file, int line, const char*) { wordline_printf("%%Error: %s:%d: $stop\n", file, line); }

void vl_finish(const char* file, int line, const char*) { wordline_printf("%%Error: %s:%d: $finish\n", file, line); }

// Verilator expects no return, as from a combinational loop that never settles.
void vl_fatal(const char* file, int line, const char*, const char* message) {
  throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " + message);
}

namespace wordline {

struct VerilatedDie::State {
  Context context;
  Vnand_die top{&context};
  std::size_t offsets[port_count] = {};
  bool from_array[port_count] = {};
  std::string ports, messages, taken;
  TextFile vcd_text;
  std::unique_ptr<VerilatedVcdC> vcd;
  std::uint64_t dumps = 0;

  void evaluate(bool clock) {
    Verilated::threadContextp(&context);
    current_messages = &messages;
    top.clk_i = clock;
    try {
      top.eval();
    } catch (const std::runtime_error& error) {
      wordline_printf("%%Error: %s\n", error.what());
    }
    current_messages = nullptr;
  }
};

VerilatedDie::VerilatedDie() : state_(std::make_unique<State>()) {
#define INPUT(name, width) state_->ports += #name " " #width " " + std::to_string(sizeof state_->top.name) + "\n";
#define OUTPUT INPUT
#include "ports.inc"
#undef INPUT
#undef OUTPUT
#if WORDLINE_MUTANTS
  const char* mutant = std::getenv("WORDLINE_MUTANT");
  state_->top.mutant_i = mutant ? std::atoi(mutant) : 0;
#endif
}

VerilatedDie::~VerilatedDie() { Verilated::threadContextp(&state_->context); }

const std::string& VerilatedDie::ports() const { return state_->ports; }

void VerilatedDie::bind(std::size_t port, bool from_array, std::size_t offset) {
  state_->from_array[port] = from_array;
  state_->offsets[port] = offset;
}

void VerilatedDie::fall(const std::uint8_t* pins, const std::uint8_t* response) {
  State& s = *state_;
#define INPUT(name, width) \
  std::memcpy(&s.top.name, (s.from_array[port_##name] ? response : pins) + s.offsets[port_##name], sizeof s.top.name);
#define OUTPUT(name, width)
#include "ports.inc"
#undef INPUT
#undef OUTPUT
  s.evaluate(false);
}

bool VerilatedDie::rise(std::uint8_t* outputs) {
  State& s = *state_;
  s.evaluate(true);
#define INPUT(name, width)
#define OUTPUT(name, width) std::memcpy(outputs + s.offsets[port_##name], &s.top.name, sizeof s.top.name);
#include "ports.inc"
#undef INPUT
#undef OUTPUT
  return !s.messages.empty();
}

const std::string& VerilatedDie::take_messages() {
  state_->taken.swap(state_->messages);
  state_->messages.clear();
  return state_->taken;
}

const std::string& VerilatedDie::dump() {
  State& s = *state_;
  Verilated::threadContextp(&s.context);
  s.vcd_text.text.clear();
  if (!s.vcd) {
    s.vcd = std::make_unique<VerilatedVcdC>(&s.vcd_text);
    s.top.trace(s.vcd.get(), 99);
    s.vcd->open("die.vcd");
  }
  // The bench writes the real times.
  s.vcd->dump(s.dumps++);
  s.vcd->flush();
  return s.vcd_text.text;
}

void VerilatedDie::write_coverage([[maybe_unused]] const std::string& path) {
#if VM_COVERAGE
  state_->context.coveragep()->write(path.c_str());
#endif
}

void VerilatedDie::run_bare(std::uint64_t cycles) {
  Vnand_die& top = state_->top;
  Verilated::threadContextp(&state_->context);
  top.ce_n_i = top.we_n_i = top.re_n_i = top.wp_n_i = 1;
  for (std::uint64_t half = 0; half < 2 * cycles; half++) {
    top.rst_n_i = half > 3;
    top.clk_i = half % 2;
    top.eval();
  }
}

bool has_coverage() { return VM_COVERAGE; }

std::unique_ptr<VerilatedDie> new_die() { return std::make_unique<VerilatedDie>(); }

}  // namespace wordline
