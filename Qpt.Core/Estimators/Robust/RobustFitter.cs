using Qpt.Kernels;

namespace Qpt;

/// <summary>Improves candidates of the robust estimator on one device, keeping its buffers from one to the next.</summary>
internal sealed class RobustFitter : IDisposable
{
    private const int Memory = 8;
    private const int MostRounds = 25;
    private const int StepsPerRound = 30;
    private const double Damping = 0.02;

    /// <summary>Changes of log-likelihood that are too small to matter: a standard error is half a unit for each unknown.</summary>
    private const double Tolerance = 0.05, RowTolerance = 1e-4;

    /// <summary>A depolarising angle of zero is a saddle, so every descent starts at least this far from it.</summary>
    private const double SmallestAngle = 1e-3;

    private readonly Workspace workspace;
    private readonly Whitening whitening;
    private readonly RobustObjective objective;
    private readonly NoiseFitter noiseFitter;
    private Workspace? ofRank;
    private Lbfgs optimizer = null!;

    public RobustFitter(IDevice device, RobustData data, SolveMonitor monitor)
    {
        (workspace, Data, Monitor) = (new(device), data, monitor);
        try
        {
            (whitening, objective) = (new(workspace, data.Design), new(workspace, data));
            noiseFitter = new(objective, data);
        }
        catch
        {
            workspace.Dispose();
            throw;
        }
    }

    public RobustData Data { get; }

    public SolveMonitor Monitor { get; set; }

    /// <summary>The loss that <see cref="Judge"/> found.</summary>
    public double LastLoss => optimizer.Value;

    /// <summary>Replaces the measured frequencies, for a resample.</summary>
    public void Load(double[] values) => workspace.Device.Write(values, objective.Rows.Values);

    /// <summary>Descends roughly under a fixed noise model.</summary>
    public RobustFit Descend(RobustFit start, NoiseModel noise, int steps)
    {
        // The soft loss runs far from the answer, where the weights of the columns mean nothing yet.
        Begin(start, noise, noise.Share == 0 ? 1 : Damping);
        Run(steps, RowTolerance * Data.Count);
        return Current(optimizer.Value);
    }

    /// <summary>Descends under wider noise, so that rows which a poorer model gave up on can pull again.</summary>
    public RobustFit Reconsider(RobustFit fit) =>
        Descend(fit, fit.Noise with { Precision = fit.Noise.Precision / 10, Floor = fit.Noise.Floor + (0.1 * Data.Typical) }, 40) with { Noise = fit.Noise };

    /// <summary>Alternates descent with fitting the noise, until both settle.</summary>
    public RobustFit Refine(RobustFit start, bool isFinal = false)
    {
        double tolerance = (Tolerance + (RowTolerance * Data.Count)) / (isFinal ? 10 : 1);
        int unknowns = Data.Unknowns(start.Rank(Data));
        Begin(start, start.Noise, Damping);
        double loss = double.PositiveInfinity;
        for (int round = 0; round < MostRounds; round++)
        {
            double before = loss;
            Run(StepsPerRound, tolerance / 10);
            (objective.Noise, loss) = noiseFitter.Fit(objective.Noise, unknowns);
            if (Math.Abs(before - loss) < tolerance || Monitor.Stopped is not null)
                break;
            if (round % 3 == 1)
                Restart();
            else
                optimizer.Continue(objective);
        }

        objective.Rescore(objective.Noise);
        return Current(loss);
    }

    /// <summary>Refits with an overall efficiency as one more unknown.</summary>
    public RobustFit RefineWithEfficiency(RobustFit fit)
    {
        objective.FitsRate = true;
        var free = Refine(fit);
        objective.FitsRate = Data.FitsRate;
        return free;
    }

    /// <summary>The mean frequency of each sorted row, and the probability that it is an outlier.</summary>
    public (double[] Means, double[] OutlierProbabilities) Judge(RobustFit fit)
    {
        Place(fit, fit.Noise);
        objective.Model.Anchor(1, Data.HiddenColumns);
        optimizer.Start(objective, 1);
        return (objective.Means(), workspace.Device.ToArray(objective.Rows.OutlierProbabilities));
    }

    public void Dispose()
    {
        ofRank?.Dispose();
        workspace.Dispose();
    }

    private void Place(RobustFit fit, NoiseModel noise)
    {
        if (ofRank is null || objective.Model.Rank != fit.Columns.Columns)
        {
            ofRank?.Dispose();
            ofRank = new(workspace.Device);
            objective.Model = new(ofRank, whitening, fit.Columns.Columns);
            optimizer = new(ofRank, objective.Model.Length + RobustObjective.Scalars, Memory);
        }

        workspace.Device.Write(fit.Columns.Data, objective.Model.Factor.Entries);
        (objective.Anchor, objective.Noise) = ((fit.Angle, fit.LogRate), noise);
    }

    private void Begin(RobustFit start, NoiseModel noise, double damping)
    {
        Place(start with { Angle = Math.Max(Math.Abs(start.Angle), SmallestAngle) }, noise);
        objective.Model.Anchor(damping, Data.HiddenColumns);
        optimizer.Start(objective, 0.01);
    }

    private void Restart()
    {
        objective.Anchor = objective.Current;
        objective.Model.Anchor(Damping, Data.HiddenColumns);
        optimizer.Start(objective, 1e-3);
    }

    private void Run(int steps, double tolerance)
    {
        // One short step is often just a poor direction, so it takes three in a row to stop.
        for (int small = 0; steps-- > 0 && small < 3 && Monitor.ShouldContinue() && optimizer.Step(objective);)
            small = optimizer.ExpectedDecrease < tolerance ? small + 1 : 0;
    }

    private RobustFit Current(double loss)
    {
        objective.Model.Anchor(1, Data.HiddenColumns);
        return new(workspace.Device.ToHost(objective.Model.Factor), objective.Current.Angle, objective.Current.LogRate, objective.Noise)
        {
            Loss = loss,
            Outliers = objective.Sums[RobustSums.Outliers],
        };
    }
}
