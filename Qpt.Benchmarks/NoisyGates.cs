using System.Numerics;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Benchmarks;

/// <summary>Gates with the errors that hardware has, each drawn at an exact infidelity.</summary>
/// <remarks>Maps here are superoperators on density matrices flattened by rows.</remarks>
internal sealed class NoisyGates(int qubits, int seed)
{
    /// <summary>
    /// Relaxation and crosstalk during a Toffoli-like drive; layers of random gates and CZs with noise after each; a
    /// global XX gate with common-mode noise; and a random gate with three random jump operators.
    /// </summary>
    public static readonly string[] Families = ["pulsed", "compiled", "collective", "unstructured"];

    private readonly int dimension = 1 << qubits;
    private readonly SeededRandom random = new(seed, Purpose.Gate, qubits);

    private int[] All => [.. Enumerable.Range(0, qubits)];

    /// <summary>
    /// A gate of one of the <see cref="Families"/>, or with only "dephasing", a "shared phase" or three "paulis".
    /// </summary>
    public (Channel Noisy, Channel Ideal) Draw(string family, double infidelity)
    {
        Layer[] layers = family == "compiled" ? Compiled() : [Driven(family)];
        var ideal = Channel.FromUnitary(
            layers.Select(layer => layer.Gate).Aggregate((earlier, later) => later * earlier)
        );
        var wanted = ideal.ToMatrix(Representation.Superoperator).ToHost();
        HostMatrix Make(double strength) =>
            layers.Select(layer => layer.At(strength)).Aggregate((earlier, later) => later * earlier);

        // The infidelity is nearly proportional to the strength, so rescaling converges in a few steps.
        double strength = infidelity;
        for (int step = 0; ; step++)
        {
            var map = Make(strength);
            double found = 1 - (map.Data.Zip(wanted.Data, (a, b) => a * b).Sum() / wanted.Rows);
            if (Math.Abs((found / infidelity) - 1) < 1e-3 || step == 30)
                return (Representations.Read(map, Representation.Superoperator, Convention.Qpt), ideal);
            strength *= infidelity / found;
        }
    }

    private static HostMatrix Times(Complex factor, HostMatrix matrix) =>
        HostMatrix.Create(matrix.Rows, matrix.Columns, (a, b) => factor * matrix[a, b]);

    private static HostMatrix Sandwich(HostMatrix left, HostMatrix right) =>
        left.Kronecker(right.Adjoint().Transpose());

    private static HostMatrix Total(IEnumerable<HostMatrix> terms) => terms.Aggregate((a, b) => a + b);

    private HostMatrix Generator(HostMatrix hamiltonian, HostMatrix[] jumps)
    {
        var one = HostMatrix.Identity(dimension);
        var drift = Total([
            Times(-Complex.ImaginaryOne, hamiltonian),
            .. jumps.Select(jump => -0.5 * (jump.Adjoint() * jump)),
        ]);
        return Total([Sandwich(drift, one), Sandwich(one, drift), .. jumps.Select(jump => Sandwich(jump, jump))]);
    }

    private HostMatrix On(int qubit, HostMatrix matrix) =>
        HostMatrix.Identity(1 << qubit).Kronecker(matrix).Kronecker(HostMatrix.Identity(dimension >> (qubit + 1)));

    private HostMatrix On(int qubit, int pauli) => On(qubit, Pauli.Of(pauli).Matrix(2));

    private HostMatrix[] Relaxation() =>
        [
            .. All.SelectMany(qubit => new[] { On(qubit, Gates.Square(0, 1, 0, 0)), 0.5 * On(qubit, 3) })
                .Select(jump => Math.Sqrt(0.3 + (0.7 * random.Uniform())) * jump),
        ];

    private HostMatrix Miscalibration(int[] on) =>
        Total([
            .. on.SelectMany(qubit => Enumerable.Range(1, 3).Select(pauli => random.Gaussian() / 8 * On(qubit, pauli))),
            .. on.Skip(1).Select(qubit => random.Gaussian() / 4 * On(qubit - 1, 3) * On(qubit, 3)),
        ]);

    private Layer[] Compiled() =>
        [
            .. Enumerable
                .Range(0, 2 * (qubits - 1))
                .Select(index =>
                {
                    int first = index % (qubits - 1);
                    var isOne = Gates.Square(0, 0, 0, 1);
                    var cz = HostMatrix.Identity(dimension) - (2 * On(first, isOne) * On(first + 1, isOne));
                    var gate = All.Aggregate(cz, (product, qubit) =>
                        product * On(qubit, ChoiFactor.Random(2, 2, 1, random).Kraus()[0])
                    );
                    HostMatrix[] pairs =
                    [
                        .. Enumerable
                            .Range(1, 15)
                            .Select(pair => 0.3 * random.Uniform() * On(first, pair / 4) * On(first + 1, pair % 4)),
                    ];
                    return Build(gate, null, Miscalibration([first, first + 1]), [.. Relaxation(), .. pairs]);
                }),
        ];

    private Layer Driven(string family)
    {
        HostMatrix Spin(int pauli) => 0.5 * Total(All.Select(qubit => On(qubit, pauli)));
        HostMatrix Random() => 1 / Math.Sqrt(2 * dimension) * random.Gaussian(dimension, dimension);
        var standard = Gates
            .Named(
                qubits switch
                {
                    1 => "h",
                    2 => "cnot",
                    3 => "toffoli",
                    _ => new string('c', qubits - 1) + "z",
                }
            )
            .Factor.Kraus()[0];
        var none = new HostMatrix(dimension, dimension);
        return family switch
        {
            "pulsed" => Build(
                standard,
                Math.PI / 2 * (standard - HostMatrix.Identity(dimension)),
                Miscalibration(All),
                Relaxation()
            ),
            "collective" => Build(
                null,
                Wrapped(Math.PI / 2 * Spin(1) * Spin(1)),
                Miscalibration(All),
                [Spin(3), 0.5 * Spin(1) * Spin(1)]
            ),
            "unstructured" => Build(null, RandomDrive(), Random().HermitianPart(), [Random(), Random(), Random()]),
            "dephasing" => Build(
                standard,
                null,
                none,
                [.. All.Select(qubit => (0.5 + random.Uniform()) * On(qubit, 3))]
            ),
            "shared phase" => Build(standard, null, none, [SharedPhase()]),
            _ => Build(
                standard,
                null,
                none,
                [
                    .. Enumerable
                        .Range(0, 3)
                        .Select(_ => Pauli.Of(1 + random.Below((dimension * dimension) - 1)).Matrix(dimension)),
                ]
            ),
        };
    }

    /// <summary>One phase noise on two qubits: of their ZZ, of both alike, or of their state |11⟩.</summary>
    private HostMatrix SharedPhase()
    {
        long[] pair = random.Distinct(2, qubits);
        var (first, second) = (On((int)pair[0], 3), On((int)pair[1], 3));
        HostMatrix[] kinds = [first * second, first + second, (first * second) - first - second];
        return kinds[seed % kinds.Length];
    }

    /// <summary>The Hamiltonian of the same gate whose phases lie within ±π.</summary>
    private static HostMatrix Wrapped(HostMatrix drive) => drive.Function(phase => Math.IEEERemainder(phase, Math.Tau));

    private HostMatrix RandomDrive() =>
        random.Gaussian(dimension, dimension).HermitianPart().Function(_ => Math.Tau * (random.Uniform() - 0.5));

    /// <summary>With a drive, the errors act during it. Without, they follow the gate.</summary>
    private Layer Build(HostMatrix? gate, HostMatrix? drive, HostMatrix error, HostMatrix[] jumps)
    {
        var none = new HostMatrix(dimension, dimension);
        gate ??= Times(-Complex.ImaginaryOne, drive ?? none).Exponential();
        var before = drive is null ? Sandwich(gate, gate) : HostMatrix.Identity(dimension * dimension);
        return new Layer(gate, before, Generator(drive ?? none, []), Generator(error, []), Generator(none, jumps));
    }

    private sealed record Layer(
        HostMatrix Gate,
        HostMatrix Before,
        HostMatrix Drive,
        HostMatrix Coherent,
        HostMatrix Incoherent
    )
    {
        public HostMatrix At(double strength) =>
            Drive.Plus(Math.Sqrt(strength), Coherent).Plus(strength, Incoherent).Exponential() * Before;
    }
}
