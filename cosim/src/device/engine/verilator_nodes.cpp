// Many copies of module `node` behind a C interface. Ports are 128-bit numbers, low word first.
#include "Vnode.h"
#include <cstdint>
#include <deque>

struct Nodes {
    VerilatedContext context;
    std::deque<Vnode> copies;
};

extern "C" {

Nodes *sstdma_create(size_t count) {
    Nodes *nodes = new Nodes;
    nodes->context.threads(1);
    while (nodes->copies.size() < count)
        nodes->copies.emplace_back(&nodes->context, std::to_string(nodes->copies.size()).c_str());
    return nodes;
}

void sstdma_destroy(Nodes *nodes) {
    // A model unregisters itself from the context of the thread that destroys it.
    Verilated::threadContextp(&nodes->context);
    delete nodes;
}

void sstdma_tick(Nodes *nodes, const unsigned __int128 *inputs, const uint64_t *clocked,
                 unsigned __int128 *outputs) {
    size_t index = 0;
    for (Vnode &node : nodes->copies) {
        for (size_t word = 0; word < sizeof node.inputs / 4; word++)
            node.inputs[word] = uint32_t(inputs[index] >> 32 * word);
        node.clock = 0;
        node.eval();
        unsigned __int128 shown = 0;
        for (size_t word = 0; word < sizeof node.outputs / 4; word++)
            shown |= (unsigned __int128)node.outputs[word] << 32 * word;
        outputs[index] = shown;
        if (clocked[index / 64] >> index % 64 & 1) {
            node.clock = 1;
            node.eval();
        }
        index++;
    }
}
}
