using System.Numerics;
using MathNet.Numerics.RootFinding;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Benchmarks;

/// <summary>
/// A controlled-Z gate on transmons of three levels, in a <see cref="PoorLab"/>'s pulses. It follows whole density
/// matrices, and shares nothing with the fit's model of leakage.
/// </summary>
internal sealed class LeakyLab
{
    private readonly ThreeLevels levels;
    private readonly PoorLab lab;
    private readonly Random random;
    private readonly HostMatrix[] confusions;
    private readonly int[] inside;

    // One gate is these channels in turn, each as its Kraus operators.
    private readonly HostMatrix[][] steps;

    public LeakyLab(int qubits, LeakageKind kind, double leakage, int seed)
    {
        (levels, lab, random) = (new ThreeLevels(qubits), new PoorLab(qubits, seed), new Random(seed));
        int[] all = [.. Enumerable.Range(0, qubits)];
        inside = [.. Enumerable.Range(0, 1 << qubits).Select(bits => levels.Of(bits))];
        confusions = Array.ConvertAll(lab.Errors, Confusion);

        // Each leaked level has a phase of its own, and each qubit is a little detuned.
        double[] detunings = Array.ConvertAll(all, _ => Between(-0.035, 0.035));
        double Phase(int level) =>
            levels.Digits(level).Zip(detunings, (digit, detuning) => (digit - '0') * detuning).Sum()
            + (levels.Leaked.Contains(level) ? Between(0, Math.Tau) : (level == inside[^1] ? Math.PI : 0));
        HostMatrix[][] rest =
        [
            [
                HostMatrix.Create(levels.Count, levels.Count, (a, b) =>
                    a == b ? Complex.FromPolarCoordinates(1, Phase(a)) : 0
                ),
            ],
            .. all.Select(qubit => Jump(qubit, Between(0.00045, 0.0015), Move(1, 0).Plus(Math.Sqrt(2), Move(2, 1)))),
            .. all.Select(qubit => Jump(qubit, Between(0.00045, 0.0015), Move(1, 1).Plus(2, Move(2, 2)))),
        ];
        double[] lifts = Array.ConvertAll(all, _ => Between(0.1, 1));
        var swap = On(qubits - 2, Move(1, 0)) * On(qubits - 1, Move(1, 2));
        HostMatrix[][] Leaking(double size) =>
            kind == LeakageKind.Exchange
                ? [.. rest, [(Math.Sqrt(size) * (swap - swap.Adjoint())).Exponential()]]
                : [.. rest, .. all.Select(qubit => Jump(qubit, size * lifts[qubit], Move(1, 2)))];
        double Lost(double size) =>
            1 - inside.Average(level => inside.Sum(kept => Apply(Leaking(size), Unit(level, level))[kept, kept].Real));
        steps = Leaking(leakage == 0 ? 0 : Bisection.FindRoot(size => Lost(size) - leakage, 0, 0.5));
    }

    /// <summary>The process fidelity, with leakage counted as error.</summary>
    public double Fidelity()
    {
        int Sign(int level) => level == inside[^1] ? -1 : 1;
        return inside
            .SelectMany(a => inside.Select(b => Sign(a) * Sign(b) * Apply(steps, Unit(a, b))[a, b].Real))
            .Average();
    }

    /// <summary>
    /// A tenth of the circuits have another's counts. Without the third level, the readout calls it 1.
    /// </summary>
    public TomographyData Measure(int count, int longest, bool seesThirdLevel)
    {
        var circuits = lab.Circuits(count, longest);
        double[][] clean = [.. circuits.Select(Chances)];
        double[] Read(double[] chances) =>
            seesThirdLevel
                ? chances
                :
                [
                    .. chances
                        .Index()
                        .GroupBy(level => levels.Split(level.Index).Bits, level => level.Item)
                        .OrderBy(bits => bits.Key)
                        .Select(bits => bits.Sum()),
                ];
        return new TomographyData(
            from pair in circuits.Index()
            let seen = clean[random.Next(10) == 0 ? random.Next(count) : pair.Index]
            from row in Measurement.FromCircuit(pair.Item.Input, pair.Item.Basis, lab.Counts(Read(seen), 1000))
            select row with
            {
                Repeats = pair.Item.Repeats,
            }
        );
    }

    private static HostMatrix Move(int from, int to) => HostMatrix.Create(3, 3, (a, b) => a == to && b == from ? 1 : 0);

    private static HostMatrix Apply(HostMatrix[][] channels, HostMatrix state) =>
        channels.Aggregate(state, (before, kraus) =>
            kraus.Select(k => HostMatrix.Product(k * before, false, k, true)).Aggregate((a, b) => a + b)
        );

    private static HostMatrix Widened(Bloch site) =>
        HostMatrix.Create(3, 3, (a, b) => a < 2 && b < 2 ? site.Matrix()[a, b] : 0);

    private double[] Chances((string Input, string Basis, int Repeats) circuit)
    {
        var state = circuit
            .Input.Select((letter, qubit) => Widened(lab.Input(qubit, letter)))
            .Aggregate((a, b) => a.Kronecker(b));
        state = Enumerable.Range(0, circuit.Repeats).Aggregate(state, (before, _) => Apply(steps, before));
        HostMatrix Effect(char digit, int qubit)
        {
            var axis = lab.Axis(qubit, circuit.Basis[qubit]);
            HostMatrix[] found = [Widened(axis), Widened(axis.Complement), Move(2, 2)];
            return found
                .Select((effect, level) => confusions[qubit][digit - '0', level].Real * effect)
                .Aggregate((a, b) => a + b);
        }

        return
        [
            .. Enumerable
                .Range(0, levels.Count)
                .Select(level =>
                    Matrices.Dot(
                        levels.Digits(level).Select(Effect).Aggregate((a, b) => a.Kronecker(b)).Data,
                        state.Data
                    )
                ),
        ];
    }

    private HostMatrix Confusion(QubitSpam errors)
    {
        var (up, down, high, fall) = (errors.P1Given0, errors.P0Given1, Between(0.001, 0.01), Between(0.03, 0.1));
        return new(
            3,
            3,
            [1 - up, down, fall / 5, up, 1 - down - high, fall, 0, high, 1 - (1.2 * fall), .. new double[9]]
        );
    }

    private double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());

    private HostMatrix Unit(int row, int column) =>
        HostMatrix.Create(levels.Count, levels.Count, (a, b) => a == row && b == column ? 1 : 0);

    private HostMatrix On(int qubit, HostMatrix one) =>
        Enumerable
            .Range(0, levels.Qubits)
            .Select(place => place == qubit ? one : HostMatrix.Identity(3))
            .Aggregate((a, b) => a.Kronecker(b));

    private HostMatrix[] Jump(int qubit, double rate, HostMatrix jump) =>
        [
            On(qubit, (jump.Adjoint() * jump).Function(value => Math.Sqrt(1 - (rate * value)))),
            On(qubit, Math.Sqrt(rate) * jump),
        ];
}
