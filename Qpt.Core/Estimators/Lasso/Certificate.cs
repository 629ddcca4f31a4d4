using Qpt.Kernels.Cpu;
using Qpt.Solvers;

namespace Qpt.Estimators.Lasso;

/// <summary>A point of the dual problem.</summary>
/// <param name="Slopes">One for each row, none above the Huber threshold in size.</param>
/// <param name="Signs">A Hermitian matrix, with no entry above that entry's ℓ1 weight in size.</param>
/// <param name="Multiplier">Any multiplier of the <see cref="TraceConstraint"/>.</param>
internal readonly record struct DualPoint(DeviceVector Slopes, DeviceMatrix Signs, DeviceVector Multiplier);

/// <summary>Keeps the best feasible point and the best dual point seen, whose values bracket the optimum.</summary>
internal sealed class Certificate
{
    private readonly DeviceLasso lasso;
    private readonly IDevice device;
    private readonly DeviceVector coordinates;
    private readonly DeviceVector rows;
    private readonly DeviceVector sums;
    private readonly DeviceMatrix matrix;
    private readonly HostMatrix slack;
    private readonly DualPoint bestDual;
    private DeviceVector factorStore;
    private DeviceVector framedStore;
    private DeviceMatrix? bestFactor;

    public Certificate(DeviceLasso lasso)
    {
        this.lasso = lasso;
        device = lasso.Device;
        var workspace = lasso.Workspace;
        var design = lasso.Design;
        coordinates = lasso.NewCoordinates();
        rows = workspace.Vector(design.Count);
        sums = workspace.Vector(3);
        slack = new HostMatrix(design.Order, design.Order);
        matrix = lasso.NewMatrix();
        Constraint = new TraceConstraint(workspace, design.Inputs, design.Outputs);
        bestDual = new DualPoint(
            workspace.Vector(design.Count),
            lasso.NewMatrix(),
            workspace.Vector(Constraint.Target.Length)
        );
    }

    public TraceConstraint Constraint { get; }

    public double Objective { get; private set; } = double.PositiveInfinity;

    /// <summary>Zero to begin with, because every term of the objective is positive.</summary>
    public double LowerBound { get; private set; }

    /// <summary>
    /// An absolute gap that counts as none. Exact data can have an optimum of zero, where no relative gap could close.
    /// </summary>
    public double Resolution => 1e-10 * Math.Min(lasso.Problem.Threshold, 0.01);

    public double Gap =>
        !double.IsFinite(Objective) ? 1
        : Objective - LowerBound <= Resolution ? 0
        : (Objective - LowerBound) / Objective;

    /// <summary>
    /// The matrix of the last bound, until the next call. Its negative eigenvectors are directions of descent.
    /// </summary>
    public DeviceMatrix Slack => matrix;

    /// <summary>Reports the gap, and how many of the digits that the tolerance asks for it has.</summary>
    public void Report(SolveMonitor monitor, Solver solver, double tolerance) =>
        monitor.Report(
            EnumNames.Of(solver),
            Math.Abs(Math.Log(Gap) / Math.Log(tolerance)),
            double.IsFinite(Objective) ? Objective : null,
            Gap
        );

    /// <summary>Considers a trace-preserving factor of the Choi matrix; returns its objective.</summary>
    public double OfferChannel(in DeviceMatrix factor)
    {
        var framed = lasso
            .Workspace.Grow(ref framedStore, factor.Entries.Length)
            .AsComplex(factor.Rows, factor.Columns);
        lasso.Sensing.Frame.Enter(factor, framed);
        device.Multiply(framed, framed.Adjoint, matrix);
        lasso.Sensing.Apply(matrix, rows);
        device.Combine(1, rows, -1, lasso.Values, rows);
        device.Huber(rows, lasso.Problem.Threshold, rows, sums.Slice(0, 1));
        device.SmoothSigns(matrix, lasso.Scales, 0, sums.Slice(1, 1));
        Span<double> read = stackalloc double[2];
        device.Read(sums.Slice(0, 2), read);
        double objective = read[0] + (lasso.Problem.Sparsity * read[1]);
        if (objective < Objective)
        {
            var copy = lasso.Workspace.Grow(ref factorStore, factor.Entries.Length);
            device.Copy(factor.Entries, copy);
            Objective = objective;
            bestFactor = copy.AsComplex(factor.Rows, factor.Columns);
        }

        return objective;
    }

    /// <summary>Considers a dual point; returns its bound, −λ·y − ‖λ‖²/2 + w·target + λ_min(Φᵀλ − w + signs).</summary>
    public double OfferDual(in DualPoint dual)
    {
        lasso.Sensing.Rows.Adjoint(dual.Slopes, coordinates);
        Constraint.Add(-1, dual.Multiplier, 1, coordinates);
        lasso.Sensing.Frame.ToMatrix(coordinates, matrix);
        device.Combine(1, matrix.Entries, 1, dual.Signs.Entries, matrix.Entries);
        lasso.Restrict(matrix);
        device.Dot(dual.Multiplier, Constraint.Target, sums.Slice(0, 1));
        device.Dot(dual.Slopes, lasso.Values, sums.Slice(1, 1));
        device.Dot(dual.Slopes, dual.Slopes, sums.Slice(2, 1));

        // One eigenvalue is hundreds of small steps in a row, which the host does faster than any accelerator.
        Span<double> read = stackalloc double[3];
        device.ReadLater(matrix.Entries, slack.Data);
        device.Read(sums, read);

        double bound = slack.Eigenvalues()[^1] + read[0] - read[1] - (read[2] / 2);
        if (bound > LowerBound)
        {
            LowerBound = bound;
            device.Copy(dual.Slopes, bestDual.Slopes);
            device.Copy(dual.Signs.Entries, bestDual.Signs.Entries);
            device.Copy(dual.Multiplier, bestDual.Multiplier);
        }

        return bound;
    }

    /// <summary>The best channel; the fully depolarising one, which is always feasible, if none was offered.</summary>
    public ChoiFactor BestChannel()
    {
        int order = lasso.Design.Order;
        if (bestFactor is null)
            OfferChannel(lasso.Workspace.Complex(1 / Math.Sqrt(order) * HostMatrix.Identity(order)));
        return new ChoiFactor(lasso.Design.Inputs, device.ToHost(bestFactor!.Value));
    }

    /// <summary>The objective and the bound as the CPU finds them, taking nothing from the device on trust.</summary>
    public (double Objective, double LowerBound) Recompute(ChoiFactor channel)
    {
        using var host = new CpuDevice(1);
        using var workspace = new Workspace(host);
        var check = new Certificate(new DeviceLasso(workspace, lasso.Problem));
        var signs = device.ToHost(bestDual.Signs);
        var dual = new DualPoint(
            workspace.Vector(device.ToArray(bestDual.Slopes)),
            workspace.Complex(signs.HermitianPart()),
            workspace.Vector(device.ToArray(bestDual.Multiplier))
        );

        // Clipping makes the dual point feasible whatever the device did.
        host.Huber(dual.Slopes, lasso.Problem.Threshold, dual.Slopes, check.sums.Slice(0, 1));
        host.Shrink(dual.Signs, check.lasso.Scales, lasso.Problem.Sparsity, check.matrix);
        host.Combine(1, dual.Signs.Entries, -1, check.matrix.Entries, dual.Signs.Entries);
        check.OfferDual(dual);
        check.OfferChannel(workspace.Complex(channel.Columns));
        return (check.Objective, check.LowerBound);
    }
}
