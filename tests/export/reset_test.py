"""Resets one exported core at every clock of a packet and of a register access, and writes it with every strobe."""

import itertools
import logging
import re
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.runner import check_results_file, get_runner
from cocotb.triggers import ClockCycles, FallingEdge, ReadOnly, RisingEdge, Timer, with_timeout
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource
from cocotbext.axi.axil_channels import AxiLiteAWTransaction, AxiLiteWTransaction

HERE = Path(__file__).resolve().parent
MACROS = {
    name.lower(): int(value, 16)
    for name, value in re.findall(r"#define SSTDMA_(\w+) 0x(\w+)u", (HERE / "rtl/sstdma_registers.h").read_text())
}
SLOT_CLOCKS = (MACROS["last_period_reset"] + 1) * MACROS["period_clocks_reset"] + MACROS["data_clocks_reset"] + MACROS["guard_clocks_reset"]
FRAME_CLOCKS = (MACROS["last_slot_reset"] + 1) * SLOT_CLOCKS
HANDSHAKES = [f"s_axi_{name}" for name in ("awready", "wready", "bvalid", "arready", "rvalid")]
HANDSHAKES += ["s_axis_tready", "m_axis_tvalid", "s_axis_phy_tready", "m_axis_phy_tvalid"]
COUNTERS = ("sent", "refused", "aborted", "received", "damaged")
# The shortest that there can be, and the 16 clocks that Xilinx asks for.
RESET_CLOCKS = (1, 16)
VICTIM, TOO_LONG, NEXT = b"victim", b"over max_bytes", b"next"


class Bench:
    def __init__(self, dut):
        self.dut = dut
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        for pin in (dut.aresetn, dut.pulse, dut.carrier, dut.phy_tx_done, dut.entropy):
            pin.value = 0
        clocking = (dut.aclk, dut.aresetn, False)
        self.lite = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), *clocking)
        self.send, self.from_air = (AxiStreamSource(AxiStreamBus.from_prefix(dut, name), *clocking) for name in ("s_axis", "s_axis_phy"))
        self.receive, self.to_air = (AxiStreamSink(AxiStreamBus.from_prefix(dut, name), *clocking) for name in ("m_axis", "m_axis_phy"))
        for sink in (self.receive, self.to_air):
            sink.set_pause_generator(itertools.cycle((False, True)))
        cocotb.start_soon(Clock(dut.aclk, 10, "ns").start())
        cocotb.start_soon(self.finish_packets())
        cocotb.start_soon(self.watch_the_transmitter())

    @classmethod
    async def start(cls, dut):
        bench = cls(dut)
        # The drivers act on edges of the reset, so they need one.
        dut.aresetn.value = 1
        await bench.clocks(2)
        await bench.reset(16)
        return bench

    async def finish_packets(self):
        dut = self.dut
        while True:
            await RisingEdge(dut.m_axis_phy_tlast)
            await self.until(dut.m_axis_phy_tready)
            await self.clocks(2)
            dut.phy_tx_done.value = 1
            await self.clocks(1)
            dut.phy_tx_done.value = 0

    async def watch_the_transmitter(self):
        while True:
            await FallingEdge(self.dut.aresetn)
            await self.clocks(4)
            await ReadOnly()
            assert (self.dut.tx_en.value, self.dut.beacon.value) == (0, 0), "the transmitter outlasts the reset"

    async def clocks(self, count):
        if count:
            await ClockCycles(self.dut.aclk, count)

    async def until(self, pin):
        for _ in range(4 * FRAME_CLOCKS):
            await RisingEdge(self.dut.aclk)
            if pin.value == 1:
                return
        raise AssertionError(f"{pin._name} never rose")

    async def reset(self, clocks):
        self.dut.aresetn.value = 0
        await self.clocks(clocks)
        self.dut.aresetn.value = 1
        for stream in (self.send, self.from_air, self.receive, self.to_air):
            stream.clear()
        await self.clocks(1)

    async def align(self):
        """One pulse is enough: the timer then runs freely."""
        for level in (0, 1, 0):
            self.dut.pulse.value = level
            await self.clocks(8)

    async def read(self, name):
        return await self.lite.read_dword(MACROS[f"{name}_offset"])

    async def write(self, name, value, strobes=0b1111):
        """On the bare channels, since the master never sends a write without bytes."""
        channels = self.lite.write_if
        await channels.aw_channel.send(AxiLiteAWTransaction(awaddr=MACROS[f"{name}_offset"]))
        await channels.w_channel.send(AxiLiteWTransaction(wdata=value, wstrb=strobes))
        assert (await channels.b_channel.recv()).bresp == 0

    async def offer(self, payload):
        await self.send.send(AxiStreamFrame(payload, tuser=len(payload)))

    async def next_packets_pass(self, when):
        """Nothing from before the reset is left, and one packet each way arrives and is counted."""
        await self.offer(NEXT)
        await self.from_air.send(AxiStreamFrame(NEXT, tuser=1))
        events = await self.read("interrupt_status")
        await self.align()
        await self.until(self.dut.beacon)
        await self.clocks(SLOT_CLOCKS)
        for sink in (self.to_air, self.receive):
            assert [sink.recv_nowait().tdata for _ in range(sink.count())] == [NEXT], f"the next packet is lost, {when}"
        assert [await self.read(name) for name in COUNTERS] == [1, 0, 0, 1, 0], f"the counters are wrong, {when}"
        allowed = MACROS["interrupt_status_received_mask"] | MACROS["interrupt_status_frame_ended_mask"]
        assert events & ~allowed == 0, f"an event outlived the reset, {when}"

    async def begin(self, activity):
        """Returns a clock or so before the first handshake. 22 clocks later, all is over."""
        if activity in ("sent", "refused"):
            await self.align()
            await self.until(self.dut.beacon)
            await self.offer(VICTIM if activity == "sent" else TOO_LONG)
            if activity == "sent":
                await self.until(self.dut.m_axis_phy_tvalid)
        elif activity == "received":
            await self.from_air.send(AxiStreamFrame(VICTIM, tuser=1))
        elif activity == "written":
            self.lite.init_write(MACROS["entropy_offset"], b"\xff" * 4)
        else:
            self.lite.init_read(MACROS["identity_offset"], 4)

    async def sweep(self, activity, check, lengths=RESET_CLOCKS):
        for length, delay in itertools.product(lengths, range(22 if activity in COUNTERS else 12)):
            await self.reset(16)
            await self.begin(activity)
            await self.clocks(delay)
            await check(length, f"after a reset of {length} at clock {delay} of what is {activity}")


async def costs_only_that_packet(dut, activity):
    bench = await Bench.start(dut)

    async def check(length, when):
        await bench.reset(length)
        await bench.next_packets_pass(when)

    await bench.sweep(activity, check)
    # Left alone, the packet is over within the clocks that were tried.
    await bench.reset(16)
    await bench.begin(activity)
    await bench.clocks(21)
    assert bench.send.idle() and bench.from_air.idle() and (activity != "sent" or dut.tx_en.value == 0)
    assert await bench.read(activity) == 1


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def reset_while_sending(dut):
    await costs_only_that_packet(dut, "sent")


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def reset_while_refusing(dut):
    await costs_only_that_packet(dut, "refused")


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def reset_while_receiving(dut):
    await costs_only_that_packet(dut, "received")


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def handshakes_are_low_in_reset(dut):
    bench = await Bench.start(dut)

    async def check(length, when):
        # Between two edges, and with neighbours that are slow to notice.
        await FallingEdge(dut.aclk)
        dut.aresetn.value = 0
        for clock in range(length + 1):
            await Timer(1, "ns")
            for pin in (dut.s_axis_phy_tvalid, dut.s_axis_tvalid, dut.m_axis_tready, dut.m_axis_phy_tready):
                pin.value = 1
            await ReadOnly()
            high = [name for name in HANDSHAKES if getattr(dut, name).value != 0]
            assert not high, f"{high} are high in reset, {when}"
            await RisingEdge(dut.aclk)
            dut.aresetn.value = int(clock + 1 >= length)
        dut.s_axis_phy_tvalid.value = dut.s_axis_tvalid.value = 0
        assert await with_timeout(bench.read("entropy"), 1, "us") == 0, when

    for activity in ("sent", "refused", "received", "written", "read"):
        await bench.sweep(activity, check, lengths=[3])


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def restart_still_drops_the_rest_of_its_packet(dut):
    bench = await Bench.start(dut)
    await bench.begin("sent")
    bench.send.pause = True
    await bench.write("restart", 1)
    await bench.offer(NEXT)
    await bench.clocks(8)
    bench.send.pause = False
    bench.to_air.assert_reset()
    await bench.align()
    assert (await bench.to_air.recv()).tdata == NEXT
    assert await bench.read("aborted") == 1


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def a_write_acts_only_through_its_strobes(dut):
    bench = await Bench.start(dut)
    for strobes in range(16):
        lanes = sum(0xFF << 8 * lane for lane in range(4) if strobes >> lane & 1)
        await bench.reset(16)
        await bench.align()
        await bench.write("restart", 0, strobes)
        assert bool(await bench.read("status") & MACROS["status_pulse_seen_mask"]) == (strobes == 0), f"restart, strobes {strobes:04b}"

        await bench.write("enable", 0)
        await bench.write("last_slot", 0x123)
        await bench.write("apply", 0, strobes)
        assert await bench.read("slots_in_force") == (0x124 if strobes else MACROS["last_slot_reset"] + 1)

        for name in ("entropy", "pulse_least_clocks", "interrupt_enable"):
            await bench.write(name, 0x12345678)
            await bench.write(name, 0xEDCBA987, strobes)
            assert await bench.read(name) == (0x12345678 ^ lanes) & MACROS[f"{name}_mask"], name

        await bench.from_air.send(AxiStreamFrame(NEXT, tuser=1))
        await bench.receive.recv()
        await bench.write("interrupt_clear", 0xFFFFFFFF, strobes)
        assert bool(await bench.read("interrupt_status") & MACROS["interrupt_status_received_mask"]) == (strobes & 1 == 0)


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=[HERE / "rtl/sstdma_axi.v"], hdl_toplevel="sstdma_axi", timescale=("1ns", "1ps"), always=True)
    check_results_file(runner.test(test_module="reset_test", hdl_toplevel="sstdma_axi", seed=1, testcase=sys.argv[1:] or None))
