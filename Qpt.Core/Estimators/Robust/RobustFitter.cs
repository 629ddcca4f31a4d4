using Qpt.Data;
using Qpt.Kernels;
using Qpt.Likelihoods;
using Qpt.Models;
using Qpt.Numerics;
using Qpt.Optimization;
using Qpt.Sensing;

namespace Qpt.Estimators.Robust;

/// <summary>
/// Improves candidates of the robust estimator on one device, keeping its buffers from one to the next.
/// </summary>
internal sealed class RobustFitter : IDisposable
{
    private const int Memory = 8;
    private const int MostRounds = 25;
    private const int StepsPerRound = 30;

    /// <summary>The preconditioner is renewed this often, in rounds, as the weights of the columns change.</summary>
    private const int RoundsPerAnchor = 3;

    /// <summary>Columns lighter than this all take steps of the same length.</summary>
    private const double Damping = 0.02;

    /// <summary>
    /// Changes of log-likelihood that are too small to matter: a standard error is half a unit for each unknown.
    /// </summary>
    private const double Tolerance = 0.05;
    private const double RowTolerance = 1e-4;

    /// <summary>The last fit is this much stricter than the candidates, and a descent than its round.</summary>
    private const double Stricter = 10;

    /// <summary>One short step is often just a poor direction, so it takes this many in a row to stop.</summary>
    private const int ShortSteps = 3;

    /// <summary>The first step of a descent, and the shorter one after the preconditioner is renewed.</summary>
    private const double FirstStep = 0.01;
    private const double RenewedStep = 1e-3;

    /// <summary>A depolarising angle of zero is a saddle, so every descent starts at least this far from it.</summary>
    private const double SmallestAngle = 1e-3;

    /// <summary>
    /// A fit is reconsidered for a few steps under ten times the variance, and a floor of a tenth of a typical value.
    /// </summary>
    private const int ReconsideringSteps = 40;
    private const double Widening = 10;
    private const double WiderFloor = 0.1;

    private readonly Workspace workspace;
    private readonly Whitening whitening;
    private readonly KrausSensing sensing;
    private Descent? kept;

    public RobustFitter(IDevice device, RobustProblem problem, SolveMonitor monitor)
    {
        Problem = problem;
        Monitor = monitor;
        workspace = new Workspace(device);
        try
        {
            whitening = new Whitening(workspace, problem.Design);
            sensing = new KrausSensing(workspace, problem.Design);
            Likelihood = new RowLikelihood(workspace, problem.Data);
        }
        catch
        {
            workspace.Dispose();
            throw;
        }
    }

    public RobustProblem Problem { get; }

    public RowLikelihood Likelihood { get; }

    public SolveMonitor Monitor { get; set; }

    private Frequencies Data => Problem.Data;

    /// <summary>Descends roughly under a fixed noise model.</summary>
    public RobustFit Descend(KrausPoint start, NoiseModel noise, int steps)
    {
        // The soft loss runs far from the answer, where the weights of the columns mean nothing yet.
        var descent = Begin(start, noise, noise.IsSoft ? 1 : Damping, Data.HasUnknownRate);
        Run(descent.Optimizer, steps, RowTolerance * Data.Count);
        return new RobustFit(descent.Model.Finish(), Likelihood.Summarize(descent.Objective.Means, noise));
    }

    /// <summary>
    /// Refines after a descent under wider noise, so that rows which a poorer model gave up on can pull again.
    /// </summary>
    public RobustFit Reconsider(KrausPoint start, NoiseModel noise)
    {
        var wider = noise with
        {
            Precision = noise.Precision / Widening,
            Floor = noise.Floor + (WiderFloor * Data.Typical),
        };
        return Refine(Descend(start, wider, ReconsideringSteps).Point, noise, Data.HasUnknownRate, strictness: 1);
    }

    public RobustFit Refine(RobustFit fit) => Refine(fit.Point, fit.Noise, Data.HasUnknownRate, strictness: 1);

    /// <summary>Refines to the tolerance of a result.</summary>
    public RobustFit Polish(RobustFit fit) => Refine(fit.Point, fit.Noise, Data.HasUnknownRate, Stricter);

    /// <summary>Refines with an overall efficiency as one more unknown.</summary>
    public RobustFit RefineWithEfficiency(RobustFit fit) => Refine(fit.Point, fit.Noise, fitsRate: true, strictness: 1);

    public RowVerdict Judge(RobustFit fit)
    {
        var descent = Prepare(fit.Point, Data.HasUnknownRate);
        Likelihood.Noise = fit.Noise;
        descent.Model.MoveTo(fit.Point, damping: 1);
        descent.Optimizer.Start(FirstStep);
        var means = descent.Objective.Means;
        return new RowVerdict(
            workspace.Device.ToArray(means),
            Likelihood.OutlierProbabilities(means, fit.Noise),
            descent.Optimizer.Value
        );
    }

    public void Dispose()
    {
        kept?.Buffers.Dispose();
        workspace.Dispose();
    }

    /// <summary>Alternates descent with fitting the noise, until both settle.</summary>
    private RobustFit Refine(KrausPoint start, NoiseModel noise, bool fitsRate, double strictness)
    {
        double tolerance = (Tolerance + (RowTolerance * Data.Count)) / strictness;
        var (_, model, objective, optimizer, _) = Begin(start, noise, Damping, fitsRate);
        var noiseFitter = new NoiseFitter(Likelihood, Data, objective.Means, Problem.Unknowns(start.Rank));
        double lastLoss = double.PositiveInfinity;
        for (int round = 1; ; round++)
        {
            Run(optimizer, StepsPerRound, tolerance / Stricter);
            var score = noiseFitter.Improve(Likelihood.Noise);
            bool isSettled = Math.Abs(lastLoss - score.Loss) < tolerance;
            if (isSettled || round == MostRounds || Monitor.Stopped is not null)
                return new RobustFit(model.Finish(), score, isSettled);

            lastLoss = score.Loss;
            Likelihood.Noise = score.Noise;
            if (round % RoundsPerAnchor == RoundsPerAnchor - 1)
            {
                model.Renew(Damping);
                optimizer.Start(RenewedStep);
            }
            else
            {
                optimizer.Continue();
            }
        }
    }

    private Descent Begin(KrausPoint start, NoiseModel noise, double damping, bool fitsRate)
    {
        var descent = Prepare(start, fitsRate);
        Likelihood.Noise = noise;
        descent.Model.MoveTo(start with { Angle = Math.Max(Math.Abs(start.Angle), SmallestAngle) }, damping);
        descent.Optimizer.Start(FirstStep);
        return descent;
    }

    private void Run(Lbfgs optimizer, int steps, double tolerance)
    {
        int shortSteps = 0;
        for (int step = 0; step < steps && shortSteps < ShortSteps; step++)
        {
            if (!Monitor.ShouldContinue() || !optimizer.Step())
                return;
            shortSteps = optimizer.ExpectedDecrease < tolerance ? shortSteps + 1 : 0;
        }
    }

    /// <summary>The buffers for points of this shape, which are those of the last call if they fit.</summary>
    private Descent Prepare(KrausPoint shape, bool fitsRate)
    {
        if (kept is not null && kept.Shape == (shape.Rank, fitsRate))
            return kept;
        kept?.Buffers.Dispose();
        kept = null;
        return kept = Workspace.Build(workspace.Device, buffers =>
        {
            var model = new LowRankModel(buffers, Data, sensing, whitening, shape, fitsRate);
            var objective = new FitObjective(buffers, model, Likelihood, Data.Count);
            return new Descent(
                buffers,
                model,
                objective,
                new Lbfgs(buffers, objective, model.Length, Memory),
                (shape.Rank, fitsRate)
            );
        });
    }

    private sealed record Descent(
        Workspace Buffers,
        LowRankModel Model,
        FitObjective Objective,
        Lbfgs Optimizer,
        (int Rank, bool FitsRate) Shape
    );
}

/// <summary>
/// What a fit makes of each sorted row: its mean frequency, and the probability that it is an outlier.
/// </summary>
internal sealed record RowVerdict(double[] Means, double[] OutlierProbabilities, double Loss);
