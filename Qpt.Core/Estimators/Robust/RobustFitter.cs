using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Kernels.Cpu;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Robust;

/// <summary>
/// Improves candidates of the robust estimator on one device, keeping its buffers from one to the next.
/// </summary>
internal sealed class RobustFitter : IDisposable
{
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

    /// <summary>
    /// Jobs that run at once each get an equal share of the iterations that are left. If that share is below this, a
    /// job might need more, so they run in turn and spend from the whole.
    /// </summary>
    private const int LongestJob = 1000;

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
    private readonly IPropagator propagator;
    private readonly RowLikelihood likelihood;
    private readonly OpenedDevice device;

    // Fitting the noise is many small steps that each wait for the last, so the host does it, on a copy of the means.
    private readonly Workspace host;
    private readonly RowLikelihood hostLikelihood;
    private readonly DeviceVector hostMeans;
    private readonly double[] means;
    private LowRankDescent? kept;

    public RobustFitter(OpenedDevice device, Problem problem, SolveMonitor monitor)
    {
        this.device = device;
        Problem = problem;
        Monitor = monitor;
        means = new double[Data.Count];
        workspace = new Workspace(device.Device);
        host = device.Device is CpuDevice ? workspace : new Workspace(new CpuDevice(1));
        try
        {
            whitening = new Whitening(workspace, problem.Design);
            propagator = problem.Design.HasRepeats
                ? new RepeatedPass(problem.Design.Schedule)
                : new SinglePass(workspace, problem.Design);
            likelihood = new RowLikelihood(workspace, Data);
            hostLikelihood = host == workspace ? likelihood : new RowLikelihood(host, Data);
            hostMeans = host.Vector(Data.Count);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Problem Problem { get; }

    public SolveMonitor Monitor { get; private set; }

    private Frequencies Data => Problem.Frequencies;

    /// <summary>
    /// Runs jobs of at most this rank as one batch, each with a fitter to itself; returns their results in order.
    /// </summary>
    public T[] Batch<T>(int count, int rank, Func<RobustFitter, int, T> job, Action<int>? finished = null)
    {
        int share = Monitor.IterationsLeft / count;
        int atOnce = share < LongestJob ? 1 : device.Holds(Footprint.Bytes(Problem.Design, rank, formsMatrix: false));
        if (Parallelism.Members(device.Device, count, atOnce) == 1)
            return Parallelism.Batch(device.Device, count, 1, _ => job, (run, index) => run(this, index), finished);

        T RunOne(RobustFitter member, int index)
        {
            member.Monitor = Monitor.Branch(share);
            var result = job(member, index);
            Monitor.Merge(member.Monitor);
            return result;
        }

        RobustFitter Open(IDevice queue) => new(device with { Device = queue }, Problem, Monitor);
        return Parallelism.Batch(device.Device, count, atOnce, Open, RunOne, finished);
    }

    /// <summary>Descends roughly under a fixed noise model.</summary>
    public RobustFit Descend(KrausPoint start, NoiseModel noise, int steps)
    {
        // The soft loss runs far from the answer, where the weights of the columns mean nothing yet.
        var descent = Begin(start, noise, noise.IsSoft ? 1 : Damping, Data.HasUnknownRate);
        Run(descent, steps, RowTolerance * Data.Count);
        return new RobustFit(descent.Seen(), hostLikelihood.Summarize(hostMeans, noise));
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
        likelihood.Noise = fit.Noise;
        descent.Start(fit.Point, damping: 1, FirstStep);
        double loss = Run(descent, steps: 0, tolerance: 0).Value;
        return new RowVerdict([.. means], hostLikelihood.OutlierProbabilities(hostMeans, fit.Noise), loss);
    }

    public void Dispose()
    {
        kept?.Dispose();
        workspace.Dispose();
        host.Dispose();
        if (host != workspace)
            host.Device.Dispose();
    }

    /// <summary>Alternates descent with fitting the noise, until both settle.</summary>
    private RobustFit Refine(KrausPoint start, NoiseModel noise, bool fitsRate, double strictness)
    {
        double tolerance = (Tolerance + (RowTolerance * Data.Count)) / strictness;
        var descent = Begin(start, noise, Damping, fitsRate);
        var noiseFitter = new NoiseFitter(hostLikelihood, Data, hostMeans, Problem.Unknowns(start.Rank));
        double lastLoss = double.PositiveInfinity;
        for (int round = 1; ; round++)
        {
            Run(descent, StepsPerRound, tolerance / Stricter);
            var score = noiseFitter.Improve(likelihood.Noise);
            bool isSettled = Math.Abs(lastLoss - score.Loss) < tolerance;
            if (isSettled || round == MostRounds || Monitor.Stopped is not null)
                return new RobustFit(descent.Seen(), score, isSettled);

            lastLoss = score.Loss;
            likelihood.Noise = score.Noise;
            if (round % RoundsPerAnchor == RoundsPerAnchor - 1)
                descent.Start(descent.Seen(), Damping, RenewedStep);
            else
                descent.Continue();
        }
    }

    private LowRankDescent Begin(KrausPoint start, NoiseModel noise, double damping, bool fitsRate)
    {
        var descent = Prepare(start, fitsRate);
        likelihood.Noise = noise;
        descent.Start(start with { Angle = Math.Max(Math.Abs(start.Angle), SmallestAngle) }, damping, FirstStep);
        return descent;
    }

    /// <summary>Afterwards the host has the point and its means.</summary>
    private DescentStatus Run(LowRankDescent descent, int steps, double tolerance)
    {
        var status = descent.Run(new DescentGoal(steps, Tolerance: tolerance), Monitor, means);
        host.Device.Write(means, hostMeans);
        return status;
    }

    /// <summary>The buffers for points of this shape, which are those of the last call if they fit.</summary>
    private LowRankDescent Prepare(KrausPoint shape, bool fitsRate)
    {
        if (kept is not null && kept.Shape == (shape.Rank, fitsRate))
            return kept;
        kept?.Dispose();
        kept = null;
        LowRankDescent Build(Workspace buffers) =>
            new(buffers, Problem, new(buffers, whitening, shape), propagator, likelihood, shape, fitsRate);
        return kept = Workspace.Build(workspace.Device, Build);
    }
}

/// <summary>
/// What a fit makes of each sorted row: its mean frequency, and the probability that it is an outlier.
/// </summary>
internal sealed record RowVerdict(double[] Means, double[] OutlierProbabilities, double Loss);
