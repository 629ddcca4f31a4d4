using Qpt.Apparatus;
using Qpt.Data;
using Qpt.Estimators;
using Qpt.Estimators.Lasso;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Likelihoods;
using Qpt.Numerics;
using Qpt.Quantum;
using Qpt.Runtime;
using Qpt.Solvers;

namespace Qpt.Tests;

public class SensingTests
{
    private CpuDevice device = null!;
    private Workspace workspace = null!;

    [SetUp]
    public void Open() => workspace = new Workspace(device = new CpuDevice(1));

    [TearDown]
    public void Close()
    {
        workspace.Dispose();
        device.Dispose();
    }

    [Test]
    public void SensingAndItsAdjointMatchTheDenseMatrix([Values(1, 2, 3)] int qubits)
    {
        var random = new Random(qubits);
        string[] words = Words("HVDARL", qubits);
        Measurement[] rows =
        [
            .. Enumerable
                .Range(0, 12)
                .Select(_ =>
                    Measurement.FromLetters(
                        words[random.Next(words.Length)],
                        words[random.Next(words.Length)],
                        random.NextDouble()
                    )
                ),
        ];
        Matrix[] paulis = [.. Words("IXYZ", qubits).Select(Operator)];
        var dense = rows.Select(row => (Input: Operator(row.Preparation!.Label), Output: Operator(row.Outcome.Label)))
            .Select(row =>
                Matrix.Build.Dense(paulis.Length, paulis.Length, (b, a) =>
                    (row.Output * paulis[a] * row.Input * paulis[b]).Trace()
                )
            )
            .ToArray();
        var design = new Design(rows);
        var chi = RandomHermitian(paulis.Length, 1);
        var sensing = new MatrixSensing(workspace, design, OperatorBasis.Pauli);
        var values = workspace.Vector(rows.Length);
        var matrix = workspace.Complex(chi.ToHost());

        sensing.Apply(matrix, values);
        Assert.That(
            design.Unsort(device.ToArray(values)),
            Is.EqualTo(dense.Select(row => (row * chi).Trace().Real)).Within(1e-11)
        );
        sensing.Adjoint(workspace.Vector(design.Sort(row => rows[row].Value)), matrix);
        AssertClose(
            device.ToHost(matrix).ToMathNet(),
            dense.Zip(rows, (row, data) => data.Value * row).Aggregate((a, b) => a + b),
            1e-11
        );
    }

    [TestCase(Scheme.Process, 4)]
    [TestCase(Scheme.Choi, 3)]
    [TestCase(Scheme.State, 5)]
    public void TheAdjointIdentityHolds(Scheme scheme, int qubits)
    {
        var design = new Design(Simulation.Plan(scheme, qubits, 300, 1));
        var sensing = new MatrixSensing(
            workspace,
            design,
            scheme == Scheme.Process ? OperatorBasis.Svd(NoisyGate(qubits)) : null
        );
        DeviceMatrix x = workspace.Complex(RandomHermitian(design.Order, 1).ToHost());
        DeviceMatrix back = workspace.Complex(design.Order, design.Order);
        DeviceVector y = workspace.Vector(design.Sort(row => Math.Sin(row)));
        DeviceVector forth = workspace.Vector(design.Count);
        sensing.Apply(x, forth);
        sensing.Adjoint(y, back);
        Assert.That(Dot(x.Entries, back.Entries), Is.EqualTo(Dot(forth, y)).Within(1e-9));
    }

    [Test]
    public void TheLassosGradientMatchesFiniteDifferences([Values] bool pure, [Values(1, 5)] int rank)
    {
        var data = Simulate(NoisyGate(2), 60);
        var spam = new SpamModel([new QubitSpam(0.02, 0.01, 0.03), new QubitSpam(0.01, 0.02, 0)]);
        var design = new KnownApparatus(pure ? null : spam).Realize(data.Rows);
        var lasso = new DeviceLasso(
            workspace,
            new LassoProblem(design, design.Sort(row => data.Rows[row].Value), 0.01, 0.1, OperatorBasis.Pauli, false)
        );
        var model = Model(design, rank, 0);
        AssertGradient(new SmoothedLasso(lasso, workspace, model) { Threshold = 0.3, Smoothing = 0.01 }, model.Length);
    }

    [Test]
    public void TheRobustGradientMatchesFiniteDifferences(
        [Values(0, 0.1)] double share,
        [Values("plain", "choi", "lossy counts")] string kind
    )
    {
        var data = Simulate(NoisyGate(2), 60, scheme: kind == "choi" ? Scheme.Choi : Scheme.Process);
        if (kind == "lossy counts")
            data = new(
                data.Rows.Select(row => row with { Value = 20 * row.Value, Shots = null }),
                valuesAreCounts: true
            );
        var design = new Design(data.Rows);
        var frequencies = new Frequencies(data, design);
        var start = KrausPoint.Random(design, 3, data.ValuesAreCounts, new SeededRandom(1, Purpose.Starts));
        var gate = new LowRankGate(workspace, new Whitening(workspace, design), start);
        var apparatus = new UnknownRate(new KnownApparatus(null), formula => formula.Constant([0.1]), spread: 1);
        var model = new ExperimentModel(workspace, gate, new SinglePass(workspace, design), apparatus, frequencies);
        gate.MoveTo(start, 0.1);
        var likelihood = new RowLikelihood(workspace, frequencies)
        {
            Noise = NoiseModel.Blurred(frequencies, 0.8, 0.3, share),
        };
        AssertGradient(new FitObjective(workspace, model, likelihood), model.Length);
    }

    [Test]
    public void AnIterationAllocatesNothing()
    {
        var data = Simulate(NoisyGate(3), 300);
        var design = new Design(data.Rows);
        var lasso = new DeviceLasso(
            workspace,
            new LassoProblem(design, design.Sort(row => data.Rows[row].Value), 1e-5, 1e-3, OperatorBasis.Pauli, false)
        );
        var model = Model(design, 6, 0);
        var objective = new SmoothedLasso(lasso, workspace, model) { Threshold = 0.01, Smoothing = 1e-3 };
        var optimizer = new Lbfgs(workspace, objective, model.Length, 8, model.Precondition);
        var monitor = SolveMonitor.Unlimited();
        optimizer.Start(0.01);
        optimizer.Run(new DescentGoal(Steps: 1), monitor);
        long before = GC.GetAllocatedBytesForCurrentThread();
        optimizer.Run(new DescentGoal(Steps: 20), monitor);
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.Zero);
    }

    private double Dot(DeviceVector a, DeviceVector b) =>
        device.ToArray(a).Zip(device.ToArray(b), (x, y) => x * y).Sum();

    private KrausModel Model(Design design, int rank, int hidden)
    {
        var normalizer = new SymmetricNormalizer(workspace, design.Inputs);
        var model = new KrausModel(workspace, new Whitening(workspace, design), normalizer, rank);
        model.Anchor(
            ChoiFactor.Random(design.Inputs, design.Outputs, rank, new SeededRandom(1, Purpose.Starts)).Columns,
            0.1,
            hidden
        );
        return model;
    }

    private void AssertGradient(IObjective objective, int free)
    {
        const double Step = 1e-5;
        double[] point = [.. Enumerable.Range(0, free + 2).Select(index => 0.02 * Math.Sin(index * index))];
        var gradient = workspace.Vector(point.Length);
        double At(int moved, double by)
        {
            var value = workspace.Vector(1);
            objective.Evaluate(
                workspace.Vector([.. point.Select((entry, index) => entry + (index == moved ? by : 0))]),
                gradient,
                value
            );
            return device.ReadScalar(value);
        }
        At(0, 0);
        double[] found = device.ToArray(gradient)[..free];
        Assert.That(
            found,
            Is.EqualTo(Enumerable.Range(0, free).Select(index => (At(index, Step) - At(index, -Step)) / (2 * Step)))
                .Within(1e-6 * found.Max(Math.Abs))
        );
    }
}
