using MathNet.Numerics.Statistics;
using Qpt.Data;
using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Likelihoods;
using Qpt.Numerics;
using Qpt.Sampling;
using Qpt.Solvers;

namespace Qpt.Tests;

/// <summary>The sampler on its own, where the answer is known.</summary>
public class SamplerTests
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
    public void RecoversAGaussianPosteriorWhateverGuidesIt([Values] bool isMisguided)
    {
        // With a unit prior and y = Ax + unit noise, the precision is I + AᵀA = [[11, 5], [5, 6]], and Aᵀy = (7, 0).
        var model = new LinearModel(workspace, [3, 1, 1, 2], rows: 2);
        var density = new PosteriorDensity(workspace, model, new UnitNoise(workspace, [2.8, -1.4]));
        var wrong = new PosteriorDensity(workspace, model, new UnitNoise(workspace, [2.4, -1.1]));
        var draws = Sample(density, [0, 0], seed: 1, count: 12_000, thinning: 1, isMisguided ? wrong : null);

        double[] first = [.. draws.Select(draw => draw[0])];
        double[] second = [.. draws.Select(draw => draw[1])];
        Assert.That(new[] { first.Mean(), second.Mean() }, Is.EqualTo(new[] { 42.0 / 41, -35.0 / 41 }).Within(0.025));
        Assert.That(
            new[] { first.Variance(), second.Variance(), first.Covariance(second) },
            Is.EqualTo(new[] { 6.0 / 41, 11.0 / 41, -5.0 / 41 }).Within(10).Percent
        );
    }

    [Test]
    public void TruthsDrawnFromThePriorHaveUniformRanks()
    {
        const int Draws = 9;
        const int Shots = 50;
        var template = Simulation
            .Run(
                Gates.Haar(1, 1),
                new()
                {
                    Configurations = 16,
                    Shots = Shots,
                    Corrupted = 0,
                }
            )
            .Data;
        var design = new Design(template.Rows);
        var anchor = new KrausPoint(2, Gates.Haar(1, 1).Factor.Columns, IsLossy: false, Angle: 0.1, LogRate: 0);
        var fit = new RobustFit(anchor, new RowScore(new NoiseModel(1, 0, 0.1), 0, 0, 0, 0));
        var model = new PosteriorModel(new Problem(template, new()), fit).Experiment(workspace);
        var means = workspace.Vector(design.Count);

        int Rank(int seed)
        {
            var random = new SeededRandom(seed, Purpose.Shots);
            double[] truth = new double[model.Length];
            random.FillGaussian(truth);
            model.Predict(workspace.Vector(truth), means);
            double[] expected = device.ToArray(means);
            double[] unsorted = design.Unsort(expected);
            var data = new TomographyData(
                template.Rows.Select(
                    (row, index) => row with { Value = random.Binomial(Shots, unsorted[index]) / Shots }
                )
            );
            var likelihood = new RowLikelihood(workspace, new Frequencies(data, design))
            {
                Noise = new NoiseModel(Precision: 1, Floor: 0, Share: 1e-12),
            };
            var density = new PosteriorDensity(workspace, model, likelihood);
            return Sample(density, truth, seed, Draws, thinning: 6).Count(draw => draw[0] < truth[0]);
        }

        int[] ranks = [.. Enumerable.Range(1, 200).Select(Rank)];
        double chiSquared = Enumerable
            .Range(0, Draws + 1)
            .Sum(rank => Math.Pow(ranks.Count(found => found == rank) - 20, 2) / 20);

        // The 99% point for nine degrees of freedom.
        Assert.That(chiSquared, Is.LessThan(21.7));
    }

    [Test]
    public void TheGradientMatchesFiniteDifferencesAndItsGuide(
        [Values("rows", "circuits", "counts", "filter", "leaky", "state", "calibrated")] string kind
    )
    {
        var options = new SimulationOptions
        {
            Configurations = kind == "circuits" ? 20 : 16,
            Circuits = kind == "circuits",
            Shots = 20,
        };
        var data = (
            kind == "state"
                ? Simulation.Run(QuantumState.FromKet(RandomMatrix(4, 1, 1).Column(0)), options)
                : Simulation.Run(NoisyGate(2), options)
        ).Data;
        data = kind == "counts" ? AsCounts(data) : data;
        var spam =
            kind == "calibrated"
                ? SpamModel.FromReadoutCounts(
                    new double[,]
                    {
                        { 2, 5 },
                        { 1, 3 },
                    },
                    new double[,]
                    {
                        { 90, 90 },
                        { 90, 90 },
                    }
                )
                : null;
        var problem = new Problem(data, new() { Spam = spam, Lossy = kind is "filter" or "leaky" });
        var random = new SeededRandom(1, Purpose.Chains);
        var noise = new NoiseModel(Precision: 0.2, Floor: 0, Share: 0.1);
        var start = KrausPoint.Random(problem.Design, 1, problem.Options.Lossy, random) with { Angle = 0.3 };

        if (kind == "filter")
            start = KrausPoint.Random(problem.Design, 4, true, random);
        var posterior = new PosteriorModel(problem, new RobustFit(start, new RowScore(noise, 0, 0, 0, 0)));
        var model = posterior.Experiment(workspace);
        var likelihood = posterior.Likelihood(workspace, new CircuitNoise(noise, 0.1));
        var density = new PosteriorDensity(workspace, model, likelihood);
        double[] point = posterior.Gate.Start(model.Layout, random, keepsErrors: false);
        var gradient = workspace.Vector(point.Length);
        var energy = workspace.Vector(1);

        double At(int moved, double by)
        {
            density.Evaluate(
                workspace.Vector([.. point.Select((value, index) => value + (index == moved ? by : 0))]),
                gradient,
                energy
            );
            return device.ReadScalar(energy);
        }

        At(0, 0);
        double[] found = device.ToArray(gradient);
        Assert.That(
            found,
            Is.EqualTo(point.Select((_, index) => (At(index, 1e-5) - At(index, -1e-5)) / 2e-5)).Within(1e-5)
        );

        using var floats = new Workspace(device, Precision.Single);
        posterior.Guide(workspace, floats, likelihood).Evaluate(workspace.Vector(point), gradient, energy);
        double miss = device.ToArray(gradient).Zip(found, (rounded, exact) => Math.Abs(rounded - exact)).Max();
        Assert.That(miss / found.Max(Math.Abs), Is.InRange(1e-10, 1e-4));
    }

    [Test]
    public void ASoftmaxOfFloatsKeepsItsGradientAtLargeLogits()
    {
        using var floats = new Workspace(device, Precision.Single);
        var formula = new Formula(floats, new Layout([new Block("logits", 2)]));
        var logits = formula.Unknowns;
        device.Write([70, 70 + Math.Log(3)], logits.Value);
        var shares = formula.Softmax(logits);

        formula.Evaluate();
        device.Write([1, 0], shares.Gradient);
        formula.Differentiate();

        Assert.That(device.ToArray(logits.Gradient), Is.EqualTo(new[] { 3.0 / 16, -3.0 / 16 }).Within(1e-5));
    }

    [Test]
    public void ACleanCircuitHasTheMultinomialLaw()
    {
        int[] counts = [410, 290, 220, 80];
        double Loss(params double[] means)
        {
            var rows = new CircuitRows(
                workspace.Vector(means),
                workspace.Vector([.. counts.Select(count => count / 1000.0)]),
                workspace.Vector([1000]),
                workspace.Vector([60]),
                workspace.Vector(4),
                workspace.Vector(4)
            );
            var sums = workspace.Vector(RobustSums.Count);
            device.CircuitLoss(rows, new CircuitParameters(Precision: 1, OutcomeOdds: 0, MildLogOdds: -100), sums);
            return device.ToArray(sums)[RobustSums.Loss];
        }

        static double Law(int[] seen, params double[] means) =>
            -seen.Zip(means, (count, mean) => count * Math.Log(mean)).Sum();
        Assert.That(
            Loss(0.45, 0.25, 0.2, 0.1) - Loss(0.4, 0.3, 0.22, 0.08),
            Is.EqualTo(Law(counts, 0.45, 0.25, 0.2, 0.1) - Law(counts, 0.4, 0.3, 0.22, 0.08)).Within(0.5).Percent
        );
    }

    [Test]
    public void ChainsThatSitApartDisagree()
    {
        double[] Chain(int seed, double centre) =>
            [.. new SeededRandom(seed, Purpose.Chains).Gaussian(250, 1).Data.Select(value => centre + value)];
        Assert.That(Mixing.Of([Chain(1, 0), Chain(2, 0)]).RHat, Is.EqualTo(1).Within(0.01));
        Assert.That(Mixing.Of([Chain(1, 0), Chain(2, 0)]).EffectiveDraws, Is.GreaterThan(700));

        // Chains that do not overlap have the halves of a normal as scores: means of ±√(2/π), and variances of 1 − 2/π.
        double apart = Math.Sqrt(1 + (4.0 / 3 * 2 / (Math.PI - 2)));
        Assert.That(Mixing.Of([Chain(1, 0), Chain(2, 30)]).RHat, Is.EqualTo(apart).Within(0.01));
    }

    [Test]
    public void ChainsOfOneMeanAndDifferentWidthsDisagree()
    {
        static double[] Chain(int seed, double width) =>
            (width * new SeededRandom(seed, Purpose.Chains).Gaussian(250, 1)).Data;
        Assert.That(Mixing.Of([Chain(1, 1), Chain(2, 5)]).RHat, Is.GreaterThan(1.2));
    }

    [Test]
    public void UnknownsThatNoDataSeesDoNotLimitTheStep()
    {
        var model = new LinearModel(workspace, new double[5000], rows: 1);
        var density = new PosteriorDensity(workspace, model, new UnitNoise(workspace, [0]));
        var random = new SeededRandom(1, Purpose.Chains);
        var chain = new HamiltonianChain(workspace, density, random.Gaussian(2500, 1).Data, random);
        Assert.That(chain.Advance(stepSize: 0.9, leaps: 2).Chance, Is.EqualTo(1).Within(1e-9));
    }

    [Test]
    public void CorrelatedDrawsAreWorthFewer()
    {
        // With a correlation of ρ from each draw to the next, one is worth (1 − ρ)/(1 + ρ) of an independent one.
        static double[] Chain(int seed)
        {
            double[] values = new SeededRandom(seed, Purpose.Chains).Gaussian(10_000, 1).Data;
            for (int index = 1; index < values.Length; index++)
                values[index] += 0.6 * values[index - 1];
            return values;
        }

        Assert.That(Mixing.Of([Chain(1), Chain(2)]).EffectiveDraws, Is.EqualTo(40_000 * 0.4 / 1.6).Within(10).Percent);
    }

    private List<double[]> Sample(
        PosteriorDensity density,
        double[] start,
        int seed,
        int count,
        int thinning,
        IObjective? guide = null
    )
    {
        var random = new SeededRandom(seed, Purpose.Chains);
        var chain = new HamiltonianChain(workspace, density, start, random);
        double step = density.Length == 2 ? 0.35 : 0.06;
        return
        [
            .. Enumerable
                .Range(1, count * thinning)
                .Select(_ => chain.Advance(step * (0.5 + random.Uniform()), 7, guide).State.Point)
                .Where((_, turn) => (turn + 1) % thinning == 0),
        ];
    }

    private sealed class LinearModel(Workspace workspace, double[] entries, int rows) : IExperimentModel
    {
        private readonly DeviceMatrix matrix = workspace.Vector(entries).AsReal(rows, entries.Length / rows);

        public int Length => matrix.Columns;

        public int Rows => rows;

        public DeviceVector Fault { get; } = workspace.Vector(1);

        public void Predict(DeviceVector point, DeviceVector means) =>
            workspace.Device.Multiply(matrix, point.AsColumn, means.AsColumn);

        public void PullBack(DeviceVector slopes, DeviceVector gradient) =>
            workspace.Device.Multiply(slopes.AsRow, matrix, gradient.AsRow);
    }

    private sealed class UnitNoise(Workspace workspace, double[] seen) : ILikelihood
    {
        private readonly DeviceVector values = workspace.Vector(seen);

        public void Score(DeviceVector means, DeviceVector slopes, DeviceVector loss)
        {
            workspace.Device.Combine(1, means, -1, values, slopes);
            workspace.Device.Multiply(0.5, slopes.AsRow, slopes.AsColumn, 0, loss.AsRow);
        }
    }
}
