// Many copies of a Verilated design behind a C interface. Ports are 128-bit numbers, low word first.
#include "Vnode.h"
#include <cstdint>
#include <deque>
#include <string>

// A user's RTL comes with its own three functions. These fit the module of wrapper.rs.
#ifndef SSTDMA_RTL
static void configure(Vnode &, const uint32_t *) {}

static void apply(Vnode &node, unsigned __int128 inputs) {
    for (size_t word = 0; word < sizeof node.inputs / 4; word++)
        node.inputs[word] = uint32_t(inputs >> 32 * word);
}

static unsigned __int128 shown(Vnode &node) {
    unsigned __int128 outputs = 0;
    for (size_t word = 0; word < sizeof node.outputs / 4; word++)
        outputs |= (unsigned __int128)node.outputs[word] << 32 * word;
    return outputs;
}
#endif

// Verilator's own versions of these would end the whole process.
struct Stopped {
    std::string cause;
};

void vl_fatal(const char *file, int line, const char *, const char *cause) {
    throw Stopped{(file && *file ? file + (":" + std::to_string(line)) + ": " : "") + cause};
}

void vl_finish(const char *file, int line, const char *scope) {
    vl_fatal(file, line, scope, "the design called $finish");
}

void vl_stop(const char *file, int line, const char *scope) {
    vl_fatal(file, line, scope, "the design failed an assertion, or called $error, $fatal or $stop");
}

struct Nodes {
    VerilatedContext context;
    std::deque<Vnode> copies;
    Stopped stopped;
};

extern "C" {

Nodes *sstdma_create(size_t count, const uint32_t *settings) {
    Nodes *nodes = new Nodes;
    nodes->context.threads(1);
    while (nodes->copies.size() < count) {
        nodes->copies.emplace_back(&nodes->context, std::to_string(nodes->copies.size()).c_str());
        configure(nodes->copies.back(), settings);
    }
    return nodes;
}

void sstdma_destroy(Nodes *nodes) {
    // A model unregisters itself from the context of the thread that destroys it.
    Verilated::threadContextp(&nodes->context);
    delete nodes;
}

// Gives null, or why the design stopped.
const char *sstdma_tick(Nodes *nodes, const unsigned __int128 *inputs, const uint64_t *clocked,
                        unsigned __int128 *outputs) try {
    // System tasks use the thread's context, which may be that of other nodes, or be gone.
    Verilated::threadContextp(&nodes->context);
    size_t index = 0;
    for (Vnode &node : nodes->copies) {
        apply(node, inputs[index]);
        node.clock = 0;
        node.eval();
        outputs[index] = shown(node);
        if (clocked[index / 64] >> index % 64 & 1) {
            node.clock = 1;
            node.eval();
        }
        index++;
    }
    return nullptr;
} catch (const Stopped &stopped) {
    nodes->stopped = stopped;
    return nodes->stopped.cause.c_str();
}
}
