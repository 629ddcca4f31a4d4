namespace Qpt.Kernels;

/// <summary>An operation with its operands in place, and the vectors that hold its results.</summary>
internal sealed record SampleOperation(Action Run, params DeviceVector[] Results)
{
    /// <summary>Reading a result waits for an asynchronous device to finish.</summary>
    public void RunAndWait(IDevice device)
    {
        Run();
        device.ReadScalar(Results[0].Slice(0, 1));
    }
}

/// <summary>Every device operation on fixed pseudo-random operands, for checking and timing a device.</summary>
internal sealed class SampleOperations(Workspace workspace, int size)
{
    private static readonly Dictionary<string, Func<SampleOperations, SampleOperation>> ByName = new()
    {
        ["entrywise"] = sample => sample.Entrywise(),
        ["real product"] = sample => sample.RealProduct(),
        ["complex product"] = sample => sample.ComplexProduct(),
        ["vector products"] = sample => sample.VectorProducts(),
        ["small products"] = sample => sample.SmallProducts(),
        ["sparse product"] = sample => sample.SparseProduct(),
        ["shrinkage"] = sample => sample.Shrinkage(),
        ["losses"] = sample => sample.Losses(),
        ["circuit loss"] = sample => sample.CircuitLoss(),
        ["functions"] = sample => sample.Functions(),
        ["Kraus model"] = sample => sample.KrausModel(),
        ["Cholesky"] = sample => sample.Cholesky(),
        ["eigen-projection"] = sample => sample.EigenProjection(),
        ["sign projection"] = sample => sample.SignProjection(),
        ["descent"] = sample => sample.Descent(),
    };

    private readonly IDevice device = workspace.Device;
    private readonly Random random = new(size);

    public static IEnumerable<string> Names => ByName.Keys;

    /// <summary>Those that a workspace of floats can run too.</summary>
    public static IEnumerable<string> SinglePrecisionNames =>
        Names.Except(["shrinkage", "losses", "circuit loss", "Cholesky", "sign projection", "descent"]);

    /// <summary>Each operation in each precision that it has.</summary>
    public static IEnumerable<(string Name, Precision Precision)> All =>
        [
            .. Names.Select(name => (name, Precision.Double)),
            .. SinglePrecisionNames.Select(name => (name, Precision.Single)),
        ];

    private int Length => (size * size) + 101;

    /// <summary>
    /// An operation on matrices of order <paramref name="size"/>, or on vectors of about as many entries.
    /// </summary>
    public static SampleOperation Create(Workspace workspace, string name, int size) =>
        ByName[name](new SampleOperations(workspace, size));

    private double[] Numbers(int length, double low = -1, double high = 1) =>
        [.. Enumerable.Range(0, length).Select(_ => low + ((high - low) * random.NextDouble()))];

    private DeviceVector Vector(int length, double low = -1, double high = 1) =>
        workspace.Vector(Numbers(length + 1, low, high)).Slice(1, length);

    private DeviceMatrix Matrix(int rows, int columns) => Vector(2 * rows * columns).AsComplex(rows, columns);

    private DeviceMatrix Hermitian()
    {
        var matrix = new HostMatrix(size, size, Numbers(2 * size * size));
        return workspace.Complex(
            HostMatrix.Create(size, size, (a, b) => matrix[a, b] + Complex.Conjugate(matrix[b, a]))
        );
    }

    private SampleOperation Entrywise()
    {
        DeviceVector x = Vector(Length);
        DeviceVector y = Vector(Length);
        DeviceVector z = Vector(Length);
        DeviceVector result = Vector(Length);
        DeviceMatrix source = Matrix(size, size + 1);
        DeviceMatrix scaled = Matrix(size, size + 2);
        return new SampleOperation(
            () =>
            {
                device.Combine(0.5, x, -2, y, 3, z, result);
                device.MultiplyEntries(result, x, result);
                device.ScaleColumns(source.ColumnRange(1, size), x, scaled.ColumnRange(1, size));
            },
            result,
            scaled.Entries
        );
    }

    private SampleOperation RealProduct()
    {
        DeviceMatrix Square() => Vector(size * size).AsReal(size, size);
        var (left, right, result) = (Square().Transposed, Square(), Square());
        return new SampleOperation(() => device.Multiply(0.5, left, right, 0.25, result), result.Entries);
    }

    private SampleOperation SmallProducts()
    {
        int count = (size * size / 8) + 3;
        var (left, right, result) = (Vector(12 * count), Vector(8 * count), Vector(6 * count));
        return new SampleOperation(
            () =>
                device.MultiplyEach(count, left.AsEach(4, 3).Transposed, right.AsEach(4, 2), 0.25, result.AsEach(3, 2)),
            result
        );
    }

    private SampleOperation ComplexProduct()
    {
        DeviceMatrix left = Matrix(size, size + 32);
        DeviceMatrix right = Matrix(size, size + 32);
        DeviceMatrix result = Matrix(size, size + 1);
        DeviceMatrix packed = Matrix(size + 32, 8);
        DeviceMatrix packedResult = Matrix(size, 8);
        return new SampleOperation(
            () =>
            {
                device.Multiply(0.5, left, right.Adjoint, 0.25, result.ColumnRange(1, size));
                device.Multiply(0.5, left, packed, 0.25, packedResult);
            },
            result.Entries,
            packedResult.Entries
        );
    }

    private SampleOperation VectorProducts()
    {
        var matrix = Vector(3 * Length).AsReal(3, Length);
        DeviceVector along = Vector(Length);
        DeviceVector products = Vector(3);
        DeviceVector mixed = Vector(Length);
        return new SampleOperation(
            () =>
            {
                device.Multiply(matrix, along.AsColumn, products.AsColumn);
                device.Multiply(1.0 / Length, products.AsRow, matrix, 0, mixed.AsRow);
            },
            products,
            mixed
        );
    }

    private SampleOperation SparseProduct()
    {
        const int Width = 115;
        const int PerRow = 3;
        var host = SparseMatrix.Uniform(
            Length,
            PerRow,
            [.. Enumerable.Range(0, PerRow * Length).Select(_ => random.Next(Length))],
            Numbers(PerRow * Length)
        );
        var matrix = workspace.Sparse(host.Transpose());
        DeviceVector source = Vector(Width * Length);
        DeviceVector wide = Vector(Width * Length);
        DeviceVector narrow = Vector(Length);

        // One long row, whose sum an accelerator splits.
        var line = workspace.Sparse(host with { Starts = [0, host.Values.Length] });
        DeviceVector total = Vector(2);
        return new SampleOperation(
            () =>
            {
                device.Multiply(matrix, source, Width, keep: 0.5, wide);
                device.Multiply(matrix, source, 1, narrow);
                device.Multiply(line, source, total.Length, keep: 0.5, total);
            },
            wide,
            narrow,
            total
        );
    }

    private SampleOperation Shrinkage()
    {
        DeviceMatrix source = Matrix(size, size);
        DeviceMatrix result = Matrix(size, size);
        DeviceVector weights = Vector(size, 0.5, 1.5);
        DeviceVector sum = Vector(1);
        return new SampleOperation(
            () =>
            {
                device.Shrink(source, weights, 0.5, result);
                device.SmoothSigns(result, weights, 0.1, sum);
            },
            result.Entries,
            sum
        );
    }

    private SampleOperation Losses()
    {
        var rows = new RobustRows(
            Vector(Length, 0, 1),
            Vector(Length, -0.2, 1.2),
            Vector(Length, 1, 40),
            Vector(Length, 0, 0.1),
            Vector(Length),
            Vector(Length)
        );
        DeviceVector clipped = Vector(Length);
        DeviceVector sums = Vector((2 * RobustSums.Count) + 1);
        return new SampleOperation(
            () =>
            {
                device.Huber(rows.Values, 0.1, clipped, sums.Slice(2 * RobustSums.Count, 1));
                device.RobustLoss(rows, new(Precision: 0.5, Floor: 0.1, Odds: 0), sums.Slice(0, RobustSums.Count));
                var mixture = new RobustParameters(Precision: 1, Floor: 0, Odds: 9);
                device.RobustLoss(rows, mixture, sums.Slice(RobustSums.Count, RobustSums.Count));
            },
            clipped,
            rows.Slopes,
            rows.OutlierProbabilities,
            sums
        );
    }

    private SampleOperation CircuitLoss()
    {
        const int Outcomes = 4;
        int circuits = Length / Outcomes;
        var rows = new CircuitRows(
            Means: Vector(Outcomes * circuits, 0, 0.3),
            Values: Vector(Outcomes * circuits, 0, 0.3),
            Shots: Vector(circuits, 1, 100),
            LogOdds: Vector(circuits, 0, 9),
            Slopes: Vector(Outcomes * circuits),
            OutlierProbabilities: Vector(Outcomes * circuits)
        );
        var sums = Vector(RobustSums.Count);
        return new SampleOperation(
            () =>
                device.CircuitLoss(
                    rows,
                    new CircuitParameters(Precision: 0.8, OutcomeOdds: 0.05, MildLogOdds: -2),
                    sums
                ),
            rows.Slopes,
            rows.OutlierProbabilities,
            sums
        );
    }

    private SampleOperation Functions()
    {
        var source = Vector(Length, 0.5, 2);
        var copied = Vector(Length);
        var skipped = Vector(Length);
        DeviceVector[] images = [.. Enum.GetValues<Function>().Select(_ => Vector(Length))];
        return new SampleOperation(
            () =>
            {
                foreach (var function in Enum.GetValues<Function>())
                    device.Map(function, source, images[(int)function]);
                device.CopyIfBelow(source, 3, source, copied);
                device.CopyIfBelow(source, 0, source, skipped);
                device.MultiplyEntries(-2, source, source, 0.5, copied);
            },
            [.. images, copied, skipped]
        );
    }

    private SampleOperation KrausModel()
    {
        const int Dimension = 8;
        const int Bras = 11;
        int rank = 1 + ((size - 1) % 9);
        int[] preparations = [.. Enumerable.Range(0, Length).Select(_ => random.Next(size)).Order()];
        int[] starts =
        [
            .. Enumerable.Range(0, size + 1).Select(index => preparations.Count(preparation => preparation < index)),
        ];
        var bras = HostMatrix.Create(Bras, Dimension, (_, _) =>
            random.Next(3) == 0 ? 0 : new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5)
        );
        int[] braOfRow = Array.ConvertAll(preparations, _ => random.Next(Bras));
        var rows = AmplitudeRows.Upload(workspace, starts, preparations, braOfRow, bras);
        DeviceVector outputs = Vector(2 * size * Dimension * rank);
        DeviceVector gradient = Vector(outputs.Length);
        DeviceVector amplitudes = Vector(2 * Length * rank);
        DeviceVector probabilities = Vector(Length);
        return new SampleOperation(
            () =>
            {
                device.Amplitudes(rows, rank, outputs, amplitudes, probabilities);
                device.AmplitudeGradient(rows, rank, probabilities, amplitudes, gradient);
            },
            probabilities,
            gradient
        );
    }

    private SampleOperation Cholesky()
    {
        var rows = new HostMatrix(size, 2 * size, Numbers(4 * size * size));
        var matrix = workspace.Complex(rows.Outer());
        var result = Matrix(size, size);
        return new SampleOperation(() => device.InvertCholesky(matrix, result), result.Entries);
    }

    private SampleOperation EigenProjection()
    {
        var projector = new PositiveProjector(workspace, size);
        var matrix = Hermitian();
        var result = Matrix(size, size);
        return new SampleOperation(() => projector.Project(matrix, result), result.Entries);
    }

    private SampleOperation SignProjection()
    {
        var projector = new SignProjector(workspace, size);
        var matrix = Hermitian();
        var result = Matrix(size, size);
        return new SampleOperation(() => projector.Project(matrix, result), result.Entries);
    }

    /// <summary>A few steps of L-BFGS on Σ weights·x²/2 + offsets·x, which loop and branch on the device.</summary>
    private SampleOperation Descent()
    {
        var weights = Vector(Length, 0.5, 2);
        var offsets = Vector(Length);
        var descent = new DeviceDescent(workspace, Length, memory: 3, (point, gradient, value) =>
        {
            device.MultiplyEntries(0.5, weights, point, 0, gradient);
            device.Combine(1, gradient, 1, offsets, gradient);
            device.Dot(gradient, point, value);
            device.AddProducts(0.5, weights, point, gradient);
        });
        return new SampleOperation(
            () =>
            {
                descent.Start(firstStep: 10 * size);
                descent.Aim(new DescentGoal(Steps: 5));
                descent.Advance(evaluations: 9);
            },
            descent.Point
        );
    }
}
