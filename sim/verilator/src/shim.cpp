// The C interface to one Verilated design. ports.inc lists its ports as PORT(member, name, width, is_input).
#include "Vtop.h"
#if UPLIFT_TRACE
#include "verilated_vcd_c.h"
#endif

// The runtime asks for this when a design reads the time without a context.
double sc_time_stamp() { return 0; }

namespace {

struct Context : VerilatedContext {
    explicit Context(int seed) {
        threads(1);
        randReset(seed ? 2 : 0);
        randSeed(seed);
        traceEverOn(UPLIFT_TRACE);
    }
};

struct Simulation {
    Context context;
    Vtop top{&context};
#if UPLIFT_TRACE
    VerilatedVcdC vcd;
#endif
    explicit Simulation(int seed) : context{seed} {}
};

}  // namespace

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT const char* sim_ports() {
#define PORT(member, name, width, is_input) name " " #width " " #is_input "\n"
    return ""
#include "ports.inc"
        ;
#undef PORT
}

EXPORT Simulation* sim_new(int seed, void** addresses) {
    auto* s = new Simulation{seed};
#define PORT(member, name, width, is_input) *addresses++ = &s->top.member;
#include "ports.inc"
#undef PORT
    return s;
}

EXPORT void sim_free(Simulation* s) {
    Verilated::threadContextp(&s->context);
    s->top.final();
    delete s;
    Verilated::threadContextp(Verilated::defaultContextp());
}

EXPORT void sim_eval(Simulation* s, uint64_t time) {
    s->top.eval();
#if UPLIFT_TRACE
    if (s->vcd.isOpen()) s->vcd.dump(time);
#endif
}

EXPORT bool sim_trace(Simulation* s, const char* path) {
#if UPLIFT_TRACE
    if (s->vcd.isOpen()) return false;
    Verilated::threadContextp(&s->context);
    s->top.trace(&s->vcd, 99);
    s->vcd.open(path);
    return s->vcd.isOpen();
#else
    return false;
#endif
}
