using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Runtime;

namespace Qpt.Tests;

/// <summary>Every operation on every device, on sizes that fit no tile.</summary>
[TestFixture(DeviceKind.Cpu)]
[TestFixture(DeviceKind.IlgpuCpu)]
[TestFixture(DeviceKind.OpenCL)]
[TestFixture(DeviceKind.Cuda)]
public class ConformanceTests(DeviceKind kind)
{
    private IDevice device = null!;
    private Workspace workspace = null!;

    private static IEnumerable<string> Operations => SampleOperations.Names;

    private static IEnumerable<string> SinglePrecisionOperations => SampleOperations.SinglePrecisionNames;

    [SetUp]
    public void Open() => workspace = new Workspace(device = TestDevices.Open(kind));

    [TearDown]
    public void Close()
    {
        workspace?.Dispose();
        device?.Dispose();
    }

    [Test]
    public void AgreesWithOneCpuThread([ValueSource(nameof(Operations))] string operation)
    {
        foreach (int size in new[] { 1, 2, 5, 19, 67 })
            Assert.That(SelfCheck.Error(device, operation, size), Is.LessThan(1e-12), $"size {size}");
    }

    [Test]
    public void FloatsDifferFromDoublesByTheirRounding(
        [ValueSource(nameof(SinglePrecisionOperations))] string operation
    )
    {
        foreach (int size in new[] { 2, 5, 8, 19, 32 })
            Assert.That(
                SelfCheck.Error(device, operation, size, Precision.Single),
                Is.InRange(1e-10, 2e-5),
                $"size {size}"
            );
    }

    [Test]
    public void ConvertingRoundsEachNumberAndTouchesNoOther()
    {
        double[] numbers = [.. Enumerable.Range(0, 37).Select(index => Math.Pow(-Math.PI, index - 18))];
        using var floats = new Workspace(device, Precision.Single);
        var rounded = floats.Vector(numbers.Length + 2);
        var back = workspace.Vector(rounded.Length);

        device.Convert(workspace.Vector(numbers), rounded.Slice(1, numbers.Length));
        device.Convert(rounded, back);

        double[] expected = [0, .. numbers.Select(number => (double)(float)number), 0];
        Assert.That(device.ToArray(back), Is.EqualTo(expected));
    }

    [TestCase(1, 1, 1)]
    [TestCase(3, 7, 5)]
    [TestCase(1, 3000, 1)]
    [TestCase(13, 300, 9)]
    [TestCase(70, 17, 131)]
    [TestCase(5, 90, 12)]
    public void ProductsMatchMathNet(int rows, int depth, int columns)
    {
        Matrix a = RandomMatrix(depth, rows, 1);
        Matrix b = RandomMatrix(depth, columns, 2);
        Matrix c = RandomMatrix(rows, columns, 3);
        var result = Upload(c);
        device.Multiply(2, Upload(a).Adjoint, Upload(b), -0.5, result);
        AssertClose(Download(result), (2 * a.ConjugateTranspose() * b) - (0.5 * c), 1e-11);

        var real = workspace.Real(rows, columns);
        device.Multiply(
            Upload(a).Entries.AsReal(depth, rows).Transposed,
            Upload(b).Entries.AsReal(depth, columns),
            real
        );
        Assert.That(
            device.ToArray(real.Entries),
            Is.EqualTo((a.Map(z => z.Real).Transpose() * b.Map(z => z.Real)).ToRowMajorArray()).Within(1e-11)
        );
    }

    [TestCase(4, 32, 4)]
    [TestCase(2, 36, 6)]
    [TestCase(16, 520, 32)]
    [TestCase(3, 64, 4)]
    [TestCase(4, 33, 4)]
    public void ProductsOfLongRowsMatchMathNet(int rows, int depth, int columns)
    {
        Matrix a = RandomMatrix(rows, depth, 1);
        Matrix b = RandomMatrix(columns, depth, 2);
        Matrix c = RandomMatrix(rows, columns, 3);
        var result = Upload(c);
        device.Multiply(2, Upload(a), Upload(b).Adjoint, -0.5, result);
        AssertClose(Download(result), (2 * a * b.ConjugateTranspose()) - (0.5 * c), 1e-11);
    }

    [Test]
    public void SparseProductsMatchMathNet([Values(1, 3, 8, 13, 32, 115)] int width, [Values(0, -0.5)] double keep)
    {
        Matrix a = RandomMatrix(1, 137, 1)
            .Map(
                z =>
                    z.Real < 0 ? 0
                    : z.Imaginary < 0 ? z.Real
                    : z,
                MathNet.Numerics.LinearAlgebra.Zeros.Include
            );
        Matrix b = RandomMatrix(137, width, 2);
        Matrix c = RandomMatrix(1, width, 3);

        // What is not kept must not be read.
        var result = Upload(keep == 0 ? double.NaN * c : c);
        device.Multiply(
            workspace.Sparse(SparseMatrix.OfComplex(a.ToHost())),
            Upload(b).Entries,
            width,
            keep,
            result.Entries
        );
        AssertClose(Download(result), (a * b) + (keep * c), 1e-12);
    }

    [Test]
    public void APerfectPreconditionerEndsADescentInTwoSteps()
    {
        double[] curvatures = [.. Enumerable.Range(0, 9).Select(power => Math.Pow(3, power))];
        var weights = workspace.Vector(curvatures);
        var inverses = workspace.Vector(Array.ConvertAll(curvatures, curvature => 1 / curvature));
        var optimum = workspace.Vector([.. curvatures.Select(Math.Sin)]);
        var miss = workspace.Vector(curvatures.Length);
        void Evaluate(DeviceVector point, DeviceVector gradient, DeviceVector value)
        {
            device.Combine(1, point, -1, optimum, miss);
            device.MultiplyEntries(weights, miss, gradient);
            device.Multiply(0.5, gradient.AsRow, miss.AsColumn, 0, value.AsRow);
        }

        var descent = new DeviceDescent(workspace, miss.Length, memory: 3, Evaluate, (gradient, direction) =>
            device.MultiplyEntries(inverses, gradient, direction)
        );
        descent.Start(firstStep: 1);

        // Under the exact inverse curvature, the gradient's squared norm is twice the height above the optimum.
        var start = descent.Look();
        Assert.That(start.GradientNorm, Is.EqualTo(Math.Sqrt(2 * start.Value)).Within(1e-9));

        descent.Aim(new DescentGoal(Steps: 2));
        descent.Advance(evaluations: 2);
        Assert.That(device.ToArray(descent.Point), Is.EqualTo(curvatures.Select(Math.Sin)).Within(1e-9));
    }

    [Test]
    public void EigenpairsHaveSmallBackwardError(
        [Values("random", "clustered", "graded", "rank one", "zero", "tiny", "ones")] string spectrum,
        [Values(1, 2, 7, 33)] int order
    )
    {
        var basis = RandomMatrix(order, order, order).QR().Q;
        Matrix With(Func<int, double> value) =>
            basis * Matrix.Build.DenseDiagonal(order, order, k => value(k)) * basis.ConjugateTranspose();
        var matrix = spectrum switch
        {
            "random" => RandomHermitian(order, 5),
            "clustered" => With(k => (k % 3) - 1 + (1e-14 * k)),
            "graded" => With(k => Math.Pow(-0.3, k)),
            "rank one" => With(k => k == 0 ? 1 : 0),
            "zero" => With(_ => 0),
            "tiny" => 1e-60 * RandomHermitian(order, 6),
            _ => Matrix.Build.Dense(order, order, 1),
        };
        var values = workspace.Vector(order);
        var vectors = workspace.Complex(order, order);

        device.Eigen(Upload(matrix), values, vectors);
        var positive = workspace.Complex(order, order);
        new SignProjector(workspace, order).Project(Upload(matrix), positive);

        double[] found = device.ToArray(values);
        double tolerance = (1e-14 * order * matrix.FrobeniusNorm()) + 1e-290;
        Assert.That(found, Is.Ordered.Descending);
        AssertClose(
            matrix * Download(vectors),
            Download(vectors) * Matrix.Build.DenseDiagonal(order, order, k => found[k]),
            tolerance
        );
        AssertClose(Download(vectors).ConjugateTranspose() * Download(vectors), Identity(order), 1e-14 * order);
        var clipped = Matrix.Build.DenseDiagonal(order, order, k => Math.Max(found[k], 0));
        AssertClose(
            Download(positive),
            Download(vectors) * clipped * Download(vectors).ConjugateTranspose(),
            1e3 * tolerance
        );
    }

    [Test]
    public void TheInverseCholeskyFactorMatchesMathNet([Values(1, 2, 7, 16, 33)] int order)
    {
        var rows = RandomMatrix(order, 2 * order, order);
        var matrix = rows * rows.ConjugateTranspose();
        var result = Upload(double.NaN * Identity(order));
        device.InvertCholesky(Upload(matrix), result);
        AssertClose(Download(result), matrix.Cholesky().Factor.Inverse(), 1e-12);
    }

    [Test]
    public void TheInverseCholeskyFactorOfASingularMatrixEndsInNaN([Values(0, 1, 3)] int rank)
    {
        var rows = rank == 0 ? 0 * Identity(4) : RandomMatrix(4, rank, 1);
        var result = workspace.Complex(4, 4);
        device.InvertCholesky(Upload(rows * rows.ConjugateTranspose()), result);
        Assert.That(Download(result)[3, 3].Real, Is.NaN);
    }

    [Test]
    public void ShrinkageAndHuberMatchTheirFormulas()
    {
        var matrix = Upload(Square(new(3, 4), 0.5, 0, -2));
        var sum = workspace.Vector(1);
        var rows = workspace.Vector([-3, 0.5, 2]);
        device.Shrink(matrix, workspace.Vector([1, 1.5]), 0.5, matrix);
        AssertClose(Download(matrix), Square(new(2.7, 3.6), 0, 0, -0.875));
        device.SmoothSigns(matrix, workspace.Vector([1, 2]), 0, sum);
        AssertClose(Download(matrix), Square(new(0.6, 0.8), 0, 0, -4));
        Assert.That(device.ReadScalar(sum), Is.EqualTo(4.5 + 3.5).Within(1e-12));

        device.Huber(rows, 1, rows, sum);
        Assert.That(device.ToArray(rows), Is.EqualTo(new[] { -1, 0.5, 1 }));
        Assert.That(device.ReadScalar(sum), Is.EqualTo(2.5 + 0.125 + 1.5));
    }

    [Test]
    public void TheInlierDensityIsTheBinomialLaw([Values(0, 3, 20, 41)] int counts)
    {
        const int Shots = 100;
        double mean = counts == 0 ? 0.002 : 0.9 * counts / Shots;
        var rows = new RobustRows(
            workspace.Vector([mean]),
            workspace.Vector([counts / (double)Shots]),
            workspace.Vector([Shots]),
            workspace.Vector(1),
            workspace.Vector(1),
            workspace.Vector(1)
        );
        device.RobustLoss(
            rows,
            new RobustParameters(Precision: 1, Floor: 0, Odds: 1),
            workspace.Vector(RobustSums.Count)
        );
        double density = (1 / device.ReadScalar(rows.OutlierProbabilities)) - 1;
        Assert.That(
            density / Shots,
            Is.EqualTo(MathNet.Numerics.Distributions.Binomial.PMF(mean, Shots, counts))
                .Within(counts == 0 ? 10 : 1)
                .Percent
        );
    }

    [Test]
    public void TrackingReachesTheExactProjection()
    {
        const int Order = 64;
        var basis = RandomMatrix(Order, Order, 1).QR().Q;
        var moved = (basis + (0.02 * RandomMatrix(Order, Order, 2))).QR().Q;
        Matrix With(Matrix vectors, Func<int, double> value) =>
            vectors * Matrix.Build.DenseDiagonal(Order, Order, k => value(k)) * vectors.ConjugateTranspose();
        static double Value(int k) => k < 3 ? 1 + k : -1 - (k / 64.0);
        var projector = new PositiveProjector(workspace, Order);
        var result = workspace.Complex(Order, Order);
        var next = Upload(With(moved, Value));
        projector.Project(Upload(With(basis, Value)), result);
        for (int step = 0; step < 15; step++)
            projector.Track(next, result);
        AssertClose(Download(result), With(moved, k => Math.Max(Value(k), 0)), 1e-5);
    }

    [Test]
    public void LoopsNestAndEndOnTheirFlags([Values(3, 400_000)] int length)
    {
        var total = workspace.Vector(length);
        var ones = workspace.Vector([.. Enumerable.Repeat(1.0, length)]);
        var flags = workspace.Vector([3, 0]);
        var (outer, inner, one) = (flags.Slice(0, 1), flags.Slice(1, 1), ones.Slice(0, 1));
        device.Repeat(5, outer, () =>
        {
            device.Copy(outer, inner);
            device.Combine(1, outer, -1, one, outer);
            device.Repeat(2, inner, () =>
            {
                device.Combine(1, inner, -1, one, inner);
                device.Combine(1, total, 1, ones, total);
            });
        });

        // The inner loop would run 3, 2 and 1 times, but may run only twice.
        Assert.That(device.ToArray(total).Distinct(), Is.EqualTo(new[] { 5 }));
    }

    [Test]
    public void MembersOfNestedBatchesKeepTheirOwnNumbers()
    {
        static double Count(IDevice queue, int times)
        {
            using var own = new Workspace(queue);
            var sum = own.Vector(1);
            for (int turn = 0; turn < times; turn++)
                queue.Combine(1, own.Vector([queue.ReadScalar(sum)]), 1, own.Vector([times]), sum);
            return queue.ReadScalar(sum);
        }

        double Inner(IDevice queue, int outer) =>
            Parallelism
                .Batch(queue, 3, 3, member => new { member }, (state, index) => Count(state.member, outer + index))
                .Sum();
        Assert.That(
            Parallelism.Batch(device, 4, 4, queue => new { queue }, (state, index) => Inner(state.queue, index)),
            Is.EqualTo(new[] { 5, 14, 29, 50 })
        );
    }

    private DeviceMatrix Upload(Matrix matrix) => workspace.Complex(matrix.ToHost());

    private Matrix Download(DeviceMatrix matrix) => device.ToHost(matrix).ToMathNet();
}
