using Qpt.Data;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Likelihoods;
using Qpt.Quantum;

namespace Qpt.Estimators.Posterior;

/// <summary>The posterior near one quick fit.</summary>
internal sealed class PosteriorProblem
{
    /// <summary>A design with no more clean settings than this many times its unknowns has none to spare.</summary>
    private const double Saturated = 1.05;

    private readonly RobustFit fit;
    private readonly bool isSaturated;

    public PosteriorProblem(TomographyData input, RobustProblem problem, RobustFit fit, SpamModel? spam)
    {
        this.fit = fit;
        var design = problem.Design;
        Prior = new GatePrior(
            problem.Data,
            fit.Point,
            spam is null ? [] : Patterns(input, design, spam, fit.Point.Map())
        );

        // Counts that add up say that nothing was lost, which a multinomial would not tell a lossy model.
        int[] sortedRow = [.. Enumerable.Range(0, design.Count).OrderBy(row => design.InputRow[row])];
        Circuits = problem.IsLossy
            ? []
            : [.. input.CircuitRows.Select(rows => Array.ConvertAll(rows, row => sortedRow[row]))];

        int freedom = design.Count - Circuits.Length;
        isSaturated = design.IsComplete && freedom <= Saturated * problem.Unknowns(design.Order);
        IsDetermined =
            fit.Rank > 2 && problem.CleanSettings(fit) > problem.Unknowns(Math.Min(design.Order, Prior.Columns));
    }

    public GatePrior Prior { get; }

    /// <summary>The sorted rows of each circuit.</summary>
    public int[][] Circuits { get; }

    /// <summary>Whether the data pins down the errors themselves, and not just their sum.</summary>
    public bool IsDetermined { get; }

    public NoiseLearner NewLearner() =>
        new(Prior.Data, fit.Noise, IsDetermined ? Prior.Error / 1e3 : Prior.Error, isSaturated);

    /// <summary>Its observables are the model's, the likelihood's findings, and the means.</summary>
    public PosteriorDensity Density(Workspace workspace, NoisyGateModel model, CircuitLikelihood likelihood) =>
        new(workspace, model, likelihood, Prior.Data.Count, [.. model.Observables, likelihood.Findings]);

    /// <summary>The same density, but for the rounding of a model in single precision.</summary>
    public PosteriorDensity Guide(Workspace workspace, Workspace floats, CircuitLikelihood likelihood)
    {
        int rows = Prior.Data.Count;
        var model = new SinglePrecisionModel(workspace, floats, new NoisyGateModel(floats, Prior), rows);
        return new PosteriorDensity(workspace, model, likelihood, rows, []);
    }

    /// <summary>How each standard error of a calibration moves the predictions.</summary>
    private static double[][] Patterns(TomographyData input, Design design, SpamModel spam, ChoiFactor channel)
    {
        double[] centre = ForwardModel.Predict(design, channel);
        return
        [
            .. spam.Deviations()
                .Select(moved =>
                    ForwardModel.Predict(new Design(input.Rows, moved), channel).Zip(centre, (a, b) => a - b).ToArray()
                ),
        ];
    }
}
