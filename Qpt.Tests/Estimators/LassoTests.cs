using System.Text.Json;

namespace Qpt.Tests;

public class LassoTests
{
    private static readonly ReconstructionOptions Lasso = new() { Estimator = Estimator.Lasso };

    private static IEnumerable<TestCaseData> ReferenceCases =>
        from name in new[] { "cnot-64", "toffoli-384", "toffoli-1664", "cccz-2048", "cccz-16384" }
        from device in new[] { DeviceKind.Cpu, DeviceKind.OpenCL, DeviceKind.Cuda, DeviceKind.IlgpuCpu }
        from solver in new[] { Solver.Factored, Solver.Splitting }
        where
            device == DeviceKind.Cpu
            || (
                device == DeviceKind.OpenCL
                    ? solver == Solver.Factored || !name.StartsWith("cccz", StringComparison.Ordinal)
                    : name == "cnot-64"
            )
        select new TestCaseData(name, device, solver);

    [TestCaseSource(nameof(ReferenceCases))]
    public void ReachesTheReferenceOptimum(string name, DeviceKind device, Solver solver)
    {
        TestDevices.Require(device);
        using var optima = JsonDocument.Parse(File.ReadAllText(WithFiles.Shared("problems/optima.json")));
        double optimum = optima.RootElement.GetProperty($"{name}.csv").GetProperty("upperBound").GetDouble();
        var fit = Tomography.Reconstruct(
            TomographyData.Load(WithFiles.Shared($"problems/{name}.csv")),
            Lasso with
            {
                Solver = solver,
                Device = device,
            }
        );
        Assert.That((fit.Status, fit.Solver, fit.Device), Is.EqualTo((SolveStatus.Converged, solver, device)));
        Assert.That(fit.Objective, Is.EqualTo(optimum).Within(1e-4 * optimum));
        Assert.That(fit.LowerBound, Is.LessThanOrEqualTo(optimum));
        AssertPhysical(fit.Channel);
    }

    [Test]
    public void BothSolversBracketOneOptimumOfTheObjectiveAsDefined(
        [Values(1, 2, 3)] int qubits,
        [Values("pauli", "computational", "svd", "sparse", "repeats", "choi")] string variant
    )
    {
        var data = Simulate(
            NoisyGate(qubits),
            qubits == 1 ? 16 : 50 * qubits * qubits,
            scheme: variant == "choi" ? Scheme.Choi : Scheme.Process
        );
        if (variant == "repeats")
            data = SixLettersWithRepeats(qubits);
        var basis =
            variant == "svd" ? OperatorBasis.Svd(Gates.Haar(qubits, 1))
            : variant == "computational" ? OperatorBasis.Computational
            : OperatorBasis.Pauli;
        var options = Lasso with { Basis = basis, Mu1 = variant == "sparse" ? 1e-3 : 1e-5 };
        Reconstruction[] fits =
        [
            .. Enum.GetValues<Solver>()
                .Select(solver => Tomography.Reconstruct(data, options with { Solver = solver })),
        ];
        foreach (var fit in fits)
        {
            Assert.That(fit.Status, Is.EqualTo(SolveStatus.Converged));
            Assert.That(fit.Objective, Is.EqualTo(Objective(fit, options)).Within(1e-7).Percent);
            Assert.That(fit.LowerBound, Is.InRange(fit.Objective * (1 - 1e-4), fits.Min(other => other.Objective)));
            AssertPhysical(fit.Channel);
        }
    }

    [Test]
    public void AHugeCorruptionWeightStillClosesTheRelativeGap()
    {
        var data = Simulation.Run(Gates.Haar(2, 1), new() { Configurations = 96, Corrupted = 0 }).Data;
        var fit = Tomography.Reconstruct(data, Lasso with { Mu2 = 1e6 });
        Assert.That(fit.LowerBound, Is.EqualTo(fit.Objective).Within(0.01).Percent);
    }

    [Test]
    public void TheRealRestrictionIsRealAndCertified([Values(Scheme.Process, Scheme.Choi)] Scheme scheme)
    {
        var data = Simulate(Gates.Cnot.Then(Noise.OverRotation(2, 0.2)), 150, scheme: scheme);
        Reconstruction Solve(bool real, double tolerance) =>
            Tomography.Reconstruct(data, Lasso with { Real = real, Tolerance = tolerance });
        Reconstruction rough = Solve(true, 1e-2);
        Reconstruction exact = Solve(true, 1e-7);
        Assert.That(
            (scheme == Scheme.Choi ? rough.Channel.Choi() : rough.Channel.Chi())
                .Enumerate()
                .Max(entry => Math.Abs(entry.Imaginary)),
            Is.LessThan(1e-12)
        );
        Assert.That(new[] { Solve(false, 1e-4).Objective, exact.LowerBound, rough.Objective }, Is.Ordered);
        Assert.That(rough.LowerBound, Is.LessThanOrEqualTo(exact.Objective));
        Assert.That(exact.Objective, Is.EqualTo(Objective(exact, Lasso)).Within(1e-7).Percent);
        AssertPhysical(rough.Channel);
    }

    [TestCase(Estimator.Lasso, Solver.Splitting)]
    [TestCase(Estimator.Lasso, Solver.Factored)]
    [TestCase(Estimator.Robust, Solver.Auto)]
    public void AStoppedSolveIsPhysicalAndSaysSo(Estimator estimator, Solver solver)
    {
        var data = Simulate(NoisyGate(3), 400);
        var options = new ReconstructionOptions { Estimator = estimator, Solver = solver };
        Reconstruction[] fits =
        [
            Tomography.Reconstruct(data, options with { MaxIterations = 3 }),
            Tomography.Reconstruct(data, options with { TimeLimit = TimeSpan.FromTicks(1) }),
            Tomography.Reconstruct(data, options, null, new CancellationToken(canceled: true)),
        ];
        Assert.That(
            fits.Select(fit => fit.Status),
            Is.EqualTo(new[] { SolveStatus.IterationLimit, SolveStatus.TimeLimit, SolveStatus.Cancelled })
        );
        Assert.That(fits[0].Iterations, Is.EqualTo(3));
        foreach (var fit in fits)
        {
            AssertPhysical(fit.Channel);
            Assert.That(fit.Warnings[0], Does.Contain("before it converged"));
        }
    }

    [Test]
    public void ThreadsDoNotChangeTheAnswerAndAWarmStartShortensTheWay([Values] Estimator estimator)
    {
        var data = Simulate(NoisyGate(3), 2000);
        var options = new ReconstructionOptions
        {
            Estimator = estimator,
            Draws = estimator == Estimator.Robust ? 40 : 0,
        };
        Reconstruction one = Tomography.Reconstruct(data, options with { Threads = 1 });
        Reconstruction three = Tomography.Reconstruct(data, options with { Threads = 3 });
        Assert.That(one.Corruption, Is.EqualTo(three.Corruption));
        var warm = Tomography.Reconstruct(data, options with { WarmStart = one });
        Assert.That(warm.Iterations, Is.LessThan(one.Iterations));
        Assert.That(warm.Channel.ProcessFidelity(one.Channel), Is.GreaterThan(0.99));
    }

    private static TomographyData SixLettersWithRepeats(int qubits)
    {
        var random = new Random(1);
        var words = Words("HVDARL", qubits);
        Measurement[] plan =
        [
            .. Enumerable
                .Range(0, 40 * qubits * qubits)
                .Select(_ => Measurement.FromLetters(random.GetItems(words, 1)[0], random.GetItems(words, 1)[0], 0)),
        ];
        return Simulation
            .Run(NoisyGate(qubits).Factor, 1, [.. plan, .. plan[..20], .. plan[..5]], new() { Configurations = 0 })
            .Data;
    }

    private static double Objective(Reconstruction fit, ReconstructionOptions options)
    {
        bool isChoi = fit.Data.Scheme == Scheme.Choi;
        var kraus = fit.Channel.Kraus();
        var choi = fit.Channel.Choi();
        double Predict(string input, string output) =>
            isChoi
                ? choi.PointwiseMultiply(Operator(output + input).Transpose()).RowSums().Sum().Real
                : Expectation(kraus, Operator(input), Operator(output));
        return fit.Data.Rows.Zip(fit.Corruption, (row, v) =>
                    (Math.Pow(row.Value - Predict(row.Preparation!.Label, row.Outcome.Label) - v, 2) / 2)
                    + ((isChoi ? options.Tau2 : options.Mu2) * Math.Abs(v))
                )
                .Sum()
            + (isChoi ? 0 : options.Mu1 * fit.Channel.Chi(options.Basis).Enumerate().Sum(entry => entry.Magnitude));
    }
}
