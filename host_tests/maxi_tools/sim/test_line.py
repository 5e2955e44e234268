from host_tests.reference import line_bits, message, quick
from maxi.link.symbols import PENDING, SENT
from maxi_tools.notation import speeds
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.line import SimLine
from maxi_tools.sim.monitor import Monitor


def test_a_telegram_handed_over_early_follows_without_a_call_and_has_its_own_outcome():
    cable, seen, speed = Cable(), [], speeds.parse("250k")
    Monitor(cable, speed, seen.append)
    line, texts = SimLine(cable, speed), [message(quick(n), "F") for n in (1, 2)]
    for hand_over, text in zip((line.send, line.send_next), texts, strict=True):
        scrambled = int("".join(map(str, line_bits(text))), 2).to_bytes(5)
        hand_over(bytearray(scrambled), 5, 2, 0)
    cable.scheduler.run_until(700_000)
    assert [line.outcome(), line.outcome()] == [SENT, PENDING]
    cable.scheduler.run_until(2_000_000)
    assert (line.outcome(), [each.hex for each in seen]) == (SENT, texts)
    assert not line.send_next(bytearray(5), 5, 2, 0)
