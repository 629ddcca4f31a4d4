using Qpt.Diagnostics;
using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.Kernels.Cpu;
using Qpt.Likelihoods;

namespace Qpt.Jobs;

/// <summary>Refits on the side of a run, within its time limit and on its device.</summary>
internal sealed class Refitter(FitRun aside) : IRefitter
{
    private const int TrialDraws = 20;

    public Fit Under(Fit fit, ReconstructionOptions options) => RobustEstimator.Refit(aside.With(options), fit);

    public Fit Afresh(Problem problem) =>
        RobustEstimator.Search(aside with { Problem = problem, Monitor = aside.Monitor.Branch() });

    public (double Efficiency, double Gain) WithEfficiency(Fit fit) => RobustEstimator.FitEfficiency(aside, fit);

    public double MisfitOfDraws(Fit fit, NoiseModel noise)
    {
        var trial = aside.With(fit.Problem.Options with { Draws = TrialDraws, Bootstrap = 0 });
        if (PosteriorEstimator.Refine(fit, trial) is not { Posterior.Best: var draws } mean)
            return double.NaN;

        using var host = new CpuDevice(1);
        using var workspace = new Workspace(host);
        var data = fit.Problem.Frequencies;
        var likelihood = new RowLikelihood(workspace, data);
        return draws.All.Average(draw =>
        {
            var means = workspace.Vector(ForwardModel.Predict(fit.Design, draws.ToFactor(draw)));
            host.Scale((mean.Rate ?? 1) * draw.Success / data.Unit, means, means);
            return likelihood.Summarize(means, noise).Loss;
        });
    }
}
