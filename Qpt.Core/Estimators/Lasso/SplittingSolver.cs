namespace Qpt.Estimators.Lasso;

/// <summary>Solves the lasso by ADMM, with a positive, a sparse and a measured copy of the unknown.</summary>
internal sealed class SplittingSolver
{
    private const double Relaxation = 1.6;
    private const int BalanceInterval = 20;

    /// <summary>A full decomposition this often finds any positive eigenvector that tracking has missed.</summary>
    private const int RefreshInterval = 200;

    /// <summary>
    /// The first penalty of a row is the Huber threshold over a residual of this size, up to the curvature of least
    /// squares.
    /// </summary>
    private const double TypicalResidual = 0.05;

    /// <summary>
    /// Factors on the balanced penalties, measured to take the fewest iterations from two to four qubits.
    /// </summary>
    private const double SparseBias = 2;
    private const double MeasuredBias = 0.3;

    /// <summary>The sparse copy's first penalty, as a share of the positive copy's.</summary>
    private const double FirstSparseShare = 0.1;

    /// <summary>A penalty may grow by this many times its size at first.</summary>
    private const double FirstChange = 3;

    /// <summary>After this many iterations it may grow by half as much.</summary>
    private const double SettlingIterations = 200;

    /// <summary>
    /// A check costs several iterations, so each of these multiples of the tolerance that the gap exceeds delays the
    /// next.
    /// </summary>
    private static readonly double[] FarFromDone = [5, 100];

    private readonly DeviceLasso lasso;
    private readonly IDevice device;
    private readonly Certificate certificate;
    private readonly SplitCopy positive;
    private readonly SplitCopy sparse;
    private readonly SplitCopy measured;
    private readonly ConsensusStep consensus;
    private readonly PositiveProjector projector;
    private readonly FeasiblePoint feasible;
    private readonly DeviceVector coordinates;
    private readonly DeviceVector moreCoordinates;
    private readonly DeviceVector rows;
    private readonly DeviceVector averageRows;
    private readonly DeviceVector shares;
    private readonly DeviceVector repeats;
    private readonly DeviceVector stiffness;
    private readonly DeviceVector multiplier;
    private readonly DeviceVector unusedSum;
    private readonly DeviceMatrix matrix;
    private readonly DeviceMatrix signs;
    private readonly double[] hostShares;
    private readonly double[] hostStiffness;

    public SplittingSolver(DeviceLasso lasso, Certificate certificate)
    {
        this.lasso = lasso;
        device = lasso.Device;
        this.certificate = certificate;
        var workspace = lasso.Workspace;
        var design = lasso.Design;
        var problem = lasso.Problem;
        consensus = new ConsensusStep(lasso);
        projector = new PositiveProjector(workspace, design.Order);
        feasible = new FeasiblePoint(lasso, certificate);
        coordinates = lasso.NewCoordinates();
        moreCoordinates = lasso.NewCoordinates();
        matrix = lasso.NewMatrix();
        signs = lasso.NewMatrix();
        rows = workspace.Vector(design.Count);
        averageRows = workspace.Vector(design.Count);
        stiffness = workspace.Vector(design.Count);
        multiplier = workspace.Vector(certificate.Constraint.Target.Length);
        unusedSum = workspace.Vector(1);

        // Rows that repeat a setting share their cell's penalty.
        long[] cells = design.Cells();
        var counts = cells.CountBy(cell => cell).ToDictionary();
        hostShares = Array.ConvertAll(cells, cell => 1.0 / counts[cell]);
        hostStiffness = new double[design.Count];
        shares = workspace.Vector(hostShares);
        repeats = workspace.Vector(Array.ConvertAll(cells, cell => (double)counts[cell]));

        double rowPenalty = Math.Min(problem.Threshold / TypicalResidual, 1);
        double matrixPenalty = rowPenalty * consensus.MeanGridWeight / 2;
        positive = new SplitCopy(workspace, matrix.Entries.Length, matrixPenalty);
        sparse = new SplitCopy(
            workspace,
            matrix.Entries.Length,
            matrixPenalty * (problem.Sparsity > 0 ? FirstSparseShare : 0)
        );
        measured = new SplitCopy(workspace, design.Count, rowPenalty);
    }

    public void Solve(ChoiFactor start, SolveMonitor monitor, double tolerance)
    {
        Start(start);
        for (int iteration = 1, nextCheck = BalanceInterval; ; iteration++)
        {
            bool going = monitor.ShouldContinue();
            ProjectPositive(exactly: iteration % RefreshInterval == 0);
            device.Shrink(
                AsMatrix(sparse.State),
                lasso.Scales,
                sparse.Penalty > 0 ? lasso.Problem.Sparsity / sparse.Penalty : 0,
                AsMatrix(sparse.Value)
            );
            FitObserved();

            if (iteration == nextCheck || !going)
            {
                Certify();
                certificate.Report(monitor, Solver.Splitting, tolerance);
                if (!going || certificate.Gap <= tolerance)
                    return;
                nextCheck += BalanceInterval * (1 + FarFromDone.Count(factor => certificate.Gap > factor * tolerance));
            }

            if (iteration % BalanceInterval == 0)
                Balance(iteration);
            Reconcile();
        }
    }

    private void ProjectPositive(bool exactly)
    {
        device.Copy(positive.State, matrix.Entries);
        lasso.Restrict(matrix);
        if (exactly)
            projector.Project(matrix, AsMatrix(positive.Value));
        else
            projector.Track(matrix, AsMatrix(positive.Value));
    }

    /// <summary>
    /// The changes shrink with the square of the iteration, so the penalties settle and ADMM's convergence holds.
    /// </summary>
    private void Balance(int iteration)
    {
        double limit = 1 + (FirstChange / (1 + Math.Pow(iteration / SettlingIterations, 2)));
        positive.Balance(1, limit);
        sparse.Balance(SparseBias, limit);
        measured.Balance(MeasuredBias, limit);
        SetPenalties();
    }

    private DeviceMatrix AsMatrix(DeviceVector entries) => entries.AsComplex(matrix.Rows, matrix.Rows);

    private void Start(ChoiFactor start)
    {
        var framed = signs.Entries.AsComplex(start.Order, start.Rank);
        lasso.Sensing.Frame.Enter(lasso.Workspace.Complex(start.Columns), framed);
        device.Multiply(1 - start.Depolarizing, framed, framed.Adjoint, 0, matrix);
        lasso.Sensing.Frame.ToCoordinates(matrix, coordinates);
        certificate.Constraint.Add(start.Depolarizing, certificate.Constraint.Target, 1, coordinates);
        lasso.Sensing.Frame.ToMatrix(coordinates, AsMatrix(positive.State));
        device.Copy(positive.State, sparse.State);
        lasso.Sensing.Rows.Apply(coordinates, averageRows);
        device.Copy(averageRows, measured.State);
        consensus.Start(coordinates);
        SetPenalties();
    }

    private void SetPenalties()
    {
        consensus.SetPenalties(positive.Penalty + sparse.Penalty, measured.Penalty);
        for (int row = 0; row < hostShares.Length; row++)
            hostStiffness[row] = measured.Penalty * hostShares[row] / (1 + (measured.Penalty * hostShares[row]));
        device.Write(hostStiffness, stiffness);
    }

    /// <summary>The proximal step of the Huber loss. It leaves each row's slope in <see cref="rows"/>.</summary>
    private void FitObserved()
    {
        device.Combine(1, measured.State, -1, lasso.Values, rows);
        device.MultiplyEntries(rows, stiffness, rows);
        device.Huber(rows, lasso.Problem.Threshold, rows, unusedSum);
        device.MultiplyEntries(rows, repeats, measured.Value);
        device.Combine(1, measured.State, -1 / measured.Penalty, measured.Value, measured.Value);
    }

    private void Reconcile()
    {
        device.Combine(
            2 * positive.Penalty,
            positive.Value,
            -positive.Penalty,
            positive.State,
            2 * sparse.Penalty,
            sparse.Value,
            matrix.Entries
        );
        device.Combine(1, matrix.Entries, -sparse.Penalty, sparse.State, matrix.Entries);
        lasso.Sensing.Frame.ToCoordinates(matrix, coordinates);
        device.Combine(2, measured.Value, -1, measured.State, -1, averageRows, rows);
        device.MultiplyEntries(rows, shares, rows);
        lasso.Sensing.Rows.Adjoint(rows, moreCoordinates);
        device.Combine(1, coordinates, measured.Penalty, moreCoordinates, coordinates);
        consensus.Solve(coordinates, Relaxation);

        lasso.Sensing.Frame.ToMatrix(coordinates, matrix);
        positive.Relax(matrix.Entries, Relaxation);
        sparse.Relax(matrix.Entries, Relaxation);
        lasso.Sensing.Rows.Apply(coordinates, rows);
        measured.Relax(rows, Relaxation);
        device.Combine(1 - Relaxation, averageRows, Relaxation, rows, averageRows);
    }

    private void Certify()
    {
        if (lasso.Problem.IsReal)
            feasible.OfferReal(AsMatrix(positive.Value));
        else
            feasible.Offer(projector.Factor);

        // At the optimum the three duals add up to a multiple of the constraint's normals.
        sparse.Dual(signs.Entries);
        device.Combine(
            1,
            signs.Entries,
            positive.Penalty,
            positive.State,
            -positive.Penalty,
            positive.Value,
            matrix.Entries
        );
        lasso.Sensing.Frame.ToCoordinates(matrix, coordinates);
        lasso.Sensing.Rows.Adjoint(rows, moreCoordinates);
        device.Combine(1, coordinates, 1, moreCoordinates, coordinates);
        certificate.Constraint.Column(coordinates, multiplier);
        certificate.OfferDual(new DualPoint(rows, signs, multiplier));
    }
}
