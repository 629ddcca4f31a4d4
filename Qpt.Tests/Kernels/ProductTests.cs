using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Runtime;

namespace Qpt.Tests;

/// <summary>Large products, against sums written out in full.</summary>
public class ProductTests
{
    private static readonly (int Rows, int Depth, int Columns)[] Sizes =
    [
        (1, 1, 1),
        (64, 16, 64),
        (25, 33, 47),
        (70, 150, 65),
        (139, 270, 100),
        (3, 4200, 5),
    ];

    [Test]
    public void TheCpuIsRightAtAnySizeAndTranspose([Values] bool wide, [Values(1, 3)] int threads)
    {
        using var device = new CpuDevice(threads, wide);
        AssertRight(device, Sizes);
    }

    /// <summary>With few groups no sum is split, and the longest takes several launches.</summary>
    [Test]
    public void TilesAreRightAtAnySizeAndTranspose(
        [Values(DeviceKind.OpenCL, DeviceKind.Cuda)] DeviceKind kind,
        [Values(2, 64)] int groups
    )
    {
        using var device = TestDevices.Shaped(usual => usual.AllTiled with { Groups = groups }, kind);
        AssertRight(device, [.. Sizes.Where(size => size.Rows < 100)]);
        Assert.That(device.Traffic.TiledWork, Is.GreaterThan(0.8 * device.Traffic.Work));
    }

    [Test]
    public void ABatchSharesItsTiledLaunchesAndEachMemberGetsItsOwnProduct()
    {
        long Launches(int members)
        {
            using var device = TestDevices.Shaped(usual => usual.AllTiled with { Groups = 2 });
            new OpenedDevice(DeviceKind.OpenCL, "", 1e9, device).Batch(members, 1e6, (member, index) =>
            {
                Check(member.Device, (30 + (20 * index), 20, 70), Precision.Single, form: index);
                return 0;
            });
            return device.Traffic.Launches;
        }

        Assert.That(Launches(4), Is.EqualTo(Launches(1)));
    }

    [Test]
    public void ATiledProductInALoopStopsWithTheLoop()
    {
        using var device = TestDevices.Shaped(usual => usual.AllTiled);
        using var workspace = new Workspace(device);
        var (turns, one, sum) = (workspace.Vector([3]), workspace.Vector([1]), workspace.Vector(1));
        device.Repeat(10, turns, () =>
        {
            device.Multiply(1, turns.AsRow, turns.AsColumn, 1, sum.AsRow);
            device.Combine(1, turns, -1, one, turns);
        });
        Assert.That(device.ReadScalar(sum), Is.EqualTo(9 + 4 + 1));
    }

    private static void AssertRight(IDevice device, (int, int, int)[] sizes)
    {
        foreach (var size in sizes)
        {
            for (int form = 0; form < 12; form++)
            {
                Check(device, size, Precision.Double, form);
                Check(device, size, Precision.Single, form);
            }
        }
    }

    /// <summary>
    /// The form's low bits transpose each operand. From 4 they are complex, and from 8 transposes are adjoints.
    /// </summary>
    private static void Check(IDevice device, (int Rows, int Depth, int Columns) size, Precision precision, int form)
    {
        using var workspace = new Workspace(device, precision);
        var random = new Random(form);
        (DeviceMatrix View, Complex[][] Entries) Operand(int rows, int columns, bool isTurned)
        {
            // A spare column on the left makes each a view, whose rows are not aligned.
            var (down, across) = isTurned ? (columns, rows + 1) : (rows, columns + 1);
            double[] numbers = [.. Enumerable.Range(0, 2 * down * across).Select(_ => random.NextDouble() - 0.5)];
            var whole =
                form < 4
                    ? workspace.Vector(numbers).AsReal(down, across)
                    : workspace.Vector(numbers).AsComplex(down, across);
            var view = whole.ColumnRange(1, across - 1);
            view =
                !isTurned ? view
                : form < 8 ? view.Transposed
                : view.Adjoint;
            return (view, Entries(view, numbers));
        }

        var (left, a) = Operand(size.Rows, size.Depth, (form & 1) != 0);
        var (right, b) = Operand(size.Depth, size.Columns, (form & 2) != 0);
        var (result, before) = Operand(size.Rows, size.Columns, isTurned: false);
        double keep = form % 3 == 0 ? 0 : -0.5;
        device.Multiply(1.5, left, right, keep, result);

        var after = Entries(
            result,
            device.ToArray(new DeviceVector(result.Buffer, 0, 2 * size.Rows * (size.Columns + 1)))
        );
        double worst = 0;
        for (int entry = 0; entry < size.Rows * size.Columns; entry++)
        {
            var (row, column) = Math.DivRem(entry, size.Columns);
            Complex sum = 0;
            for (int term = 0; term < size.Depth; term++)
                sum += a[row][term] * b[term][column];
            worst = Math.Max(worst, ((1.5 * sum) + (keep * before[row][column]) - after[row][column]).Magnitude);
        }

        Assert.That(
            worst,
            Is.LessThan(precision == Precision.Single ? 2e-4 : 1e-12),
            $"{size}, {precision}, form {form}"
        );
    }

    private static Complex[][] Entries(DeviceMatrix view, double[] numbers)
    {
        Complex At(int place) =>
            new(numbers[place], !view.IsComplex ? 0 : (view.IsConjugated ? -1 : 1) * numbers[place + view.Plane]);
        Complex[] Row(int row) =>
            [
                .. Enumerable
                    .Range(0, view.Columns)
                    .Select(column => At(view.Offset + (row * view.RowStride) + (column * view.ColumnStride))),
            ];
        return [.. Enumerable.Range(0, view.Rows).Select(Row)];
    }
}
