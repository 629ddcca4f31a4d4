using MathNet.Numerics.LinearAlgebra;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Qpt.Benchmarks;

/// <summary>
/// A lab whose preparations, pulses and readout err more than its gate. It is written with dense matrices, and shares
/// nothing with the fit's model of an apparatus.
/// </summary>
internal sealed class PoorLab
{
    private const string Inputs = "HVDARL";
    private const string Axes = "ZXY";

    /// <summary>The drive, x or y, and the quarter turns that make each input, and that measure each axis.</summary>
    private static readonly (int Drive, int Turns)[] Pulses =
    [
        (0, 0),
        (0, 2),
        (1, 1),
        (1, -1),
        (0, -1),
        (0, 1),
        (0, 0),
        (1, -1),
        (0, 1),
    ];

    private readonly int qubits;
    private readonly SeededRandom random;
    private readonly Bloch[][] directions;
    private readonly Matrix confusion;

    /// <param name="qubits">The size of the gate.</param>
    /// <param name="seed">It draws the errors.</param>
    /// <param name="size">A multiple of the errors that are usual for superconducting qubits.</param>
    public PoorLab(int qubits, int seed, double size = 1)
    {
        this.qubits = qubits;
        random = new SeededRandom(seed, Purpose.Pulses, -qubits);
        double Between(double low, double high) => size * (low + ((high - low) * random.Uniform()));
        Errors =
        [
            .. Enumerable
                .Range(0, qubits)
                .Select(_ => new QubitSpam(Between(0.003, 0.02), Between(0.003, 0.015), Between(0.01, 0.05))),
        ];
        directions = Array.ConvertAll(Errors, errors => Directions(errors.Thermal, size));

        // While a neighbour is in 1, it adds to both readout errors.
        double[] crosstalk = [.. Enumerable.Range(0, 4 * qubits).Select(_ => Between(0, 0.004))];
        int Bit(int state, int qubit) => qubit < 0 || qubit == qubits ? 0 : (state >> (qubits - 1 - qubit)) & 1;
        double Reading(int read, int state, int qubit)
        {
            int bit = Bit(state, qubit);
            int line = (4 * qubit) + (2 * bit);
            double wrong =
                (bit == 0 ? Errors[qubit].P1Given0 : Errors[qubit].P0Given1)
                + (crosstalk[line] * Bit(state, qubit - 1))
                + (crosstalk[line + 1] * Bit(state, qubit + 1));
            return Bit(read, qubit) == bit ? 1 - wrong : wrong;
        }

        confusion = Matrix.Build.Dense(1 << qubits, 1 << qubits, (read, state) =>
            Enumerable.Range(0, qubits).Aggregate(1.0, (chance, qubit) => chance * Reading(read, state, qubit))
        );
    }

    public QubitSpam[] Errors { get; }

    /// <summary>The circuits that the planner chooses for a gate.</summary>
    public static (string Input, string Basis, int Repeats)[] Planned(Channel ideal, int count, int longest, int seed)
    {
        var options = new PlanOptions
        {
            Configurations = count,
            Circuits = true,
            Repeats = longest,
            Seed = seed,
        };
        return
        [
            .. Plan.For(ideal, options)
                .Rows.Chunk(1 << ideal.Qubits)
                .Select(rows => (rows[0].Preparation!.Label, Data.Basis.Of(rows[0].Outcome), rows[0].Repeats)),
        ];
    }

    /// <summary>The state that is really prepared for this letter.</summary>
    public Bloch Input(int qubit, char letter) => directions[qubit][Inputs.IndexOf(letter)];

    /// <summary>The effect of the outcome 0 in this basis, before any readout error.</summary>
    public Bloch Axis(int qubit, char letter) => directions[qubit][Inputs.Length + Axes.IndexOf(letter)];

    /// <summary>
    /// Circuits in turn at 0, 1, 1, 2, 4 … repeats. Half of the even ones measure in their input's basis.
    /// </summary>
    public (string Input, string Basis, int Repeats)[] Circuits(int count, int longest)
    {
        int[] ladder = [0, 1, .. Enumerable.Range(0, int.Log2(longest) + 1).Select(bit => 1 << bit)];
        string Word(string letters) =>
            string.Concat(Enumerable.Range(0, qubits).Select(_ => letters[random.Below(letters.Length)]));
        (string, string, int) Circuit(int index)
        {
            var (input, repeats) = (Word(Inputs), ladder[index % ladder.Length]);
            bool isEcho = repeats % 2 == 0 && random.Uniform() < 0.5;
            return (
                input,
                isEcho ? string.Concat(input.Select(letter => Axes[Inputs.IndexOf(letter) / 2])) : Word(Axes),
                repeats
            );
        }

        return [.. Enumerable.Range(0, count).Select(Circuit)];
    }

    /// <summary>The chance of each reading, after a transfer matrix that holds all the repeats.</summary>
    public double[] Chances(string input, string basis, Matrix gates)
    {
        var state = input.Select((letter, qubit) => Matrix.Build.DenseOfColumnArrays(Input(qubit, letter).Traces));
        var effects = basis
            .Select((letter, qubit) => Axis(qubit, letter))
            .Select(axis => Matrix.Build.DenseOfRowArrays(axis.Traces, axis.Complement.Traces) / 2);
        static Matrix Product(IEnumerable<Matrix> factors) => factors.Aggregate((a, b) => a.KroneckerProduct(b));
        return [.. confusion * (Product(effects) * (gates * Product(state).Column(0)))];
    }

    /// <summary>A bad circuit has another's counts, a stuck qubit, or a third of its shots scattered.</summary>
    public (TomographyData Data, long[] Bad) Measure(
        (string Input, string Basis, int Repeats)[] circuits,
        double[][] chances,
        int shots,
        double bad = 0.1
    )
    {
        double[][] seen = [.. chances];
        long[] places = random.Distinct((int)(bad * circuits.Length), circuits.Length);
        foreach (long place in places)
        {
            var (own, mask) = (chances[place], 1 << random.Below(qubits));
            double[] stray = Array.ConvertAll(own, _ => -Math.Log(1 - random.Uniform()));
            seen[place] = random.Below(3) switch
            {
                0 => chances[(place + 1 + random.Below(circuits.Length - 1)) % circuits.Length],
                1 => [.. own.Select((chance, read) => (read & mask) == 0 ? chance + own[read | mask] : 0)],
                _ => [.. own.Zip(stray, (chance, other) => ((2 * chance) + (other / stray.Sum())) / 3)],
            };
        }

        var data = new TomographyData(
            circuits
                .Zip(seen)
                .SelectMany(pair =>
                    Measurement
                        .FromCircuit(pair.First.Input, pair.First.Basis, Counts(pair.Second, shots))
                        .Select(row => row with { Repeats = pair.First.Repeats })
                )
        );
        return (data, places);
    }

    private static Vector Turned(Vector axis, Vector vector)
    {
        var cross = new HostMatrix(
            3,
            3,
            [0, -axis[2], axis[1], axis[2], 0, -axis[0], -axis[1], axis[0], 0, .. new double[9]]
        );
        return cross.Exponential().ToMathNet().Real() * vector;
    }

    public double[] Counts(double[] chances, double shots) =>
        [
            .. chances.Select(
                (chance, read) =>
                {
                    double rest = chances[read..].Sum(later => Math.Max(0, later));
                    double count =
                        Math.Max(0, chance) >= rest ? shots : random.Binomial(shots, Math.Max(0, chance) / rest);
                    shots -= count;
                    return count;
                }
            ),
        ];

    /// <summary>One qubit's inputs and axes, in the frame where their azimuths are right on average.</summary>
    private Bloch[] Directions(double thermal, double size)
    {
        var (amplitude, detuning, skew) = (
            0.015 * size * random.Gaussian(),
            0.015 * size * random.Gaussian(),
            0.01 * size * random.Gaussian()
        );
        var up = Vector.Build.Dense([0, 0, 1]);
        Vector[] drives = [Vector.Build.Dense([1, 0, detuning]), Vector.Build.Dense([-skew, 1, detuning])];
        Vector Direction((int Drive, int Turns) pulse, int index)
        {
            bool isInput = index < Inputs.Length;
            double angle = (isInput ? 1 : -1) * pulse.Turns * Math.PI / 2 * (1 + amplitude);
            double length = (1 - (0.001 * size * Math.Abs(pulse.Turns))) * (isInput ? 1 - (2 * thermal) : 1);
            return length * Turned(angle * drives[pulse.Drive], up);
        }

        Vector[] all = [.. Pulses.Select(Direction)];
        (int Index, double Quarters)[] level = [(2, 0), (3, 2), (4, 1), (5, -1), (7, 0), (8, 1)];
        double azimuth = level.Average(pulse =>
            Math.IEEERemainder(
                Math.Atan2(all[pulse.Index][1], all[pulse.Index][0]) - (pulse.Quarters * Math.PI / 2),
                Math.Tau
            )
        );
        return
        [
            .. all.Select(vector => Turned(-azimuth * up, vector))
                .Select(vector => new Bloch(1, vector[0], vector[1], vector[2])),
        ];
    }
}
