using System.Runtime.CompilerServices;

namespace Qpt.Numerics;

/// <summary>A vector in a <see cref="Formula"/>, and the gradient of the final result in it.</summary>
internal sealed class Term(DeviceVector value, DeviceVector gradient)
{
    public DeviceVector Value => value;

    public DeviceVector Gradient => gradient;

    public int Length => value.Length;

    public bool IsConstant => gradient == default;

    /// <summary>The number of later terms that are made from this one.</summary>
    public int Uses { get; set; }

    /// <summary>A part of this term. Once it is cut, only its parts may be used.</summary>
    public Term Slice(int start, int length) => new(value.Slice(start, length), gradient.Slice(start, length));
}

/// <summary>
/// A function of device vectors, written once as a chain of steps. Its gradient follows from running them backward.
/// </summary>
internal sealed partial class Formula(Workspace workspace, Layout layout)
{
    private readonly IDevice device = workspace.Device;
    private readonly List<Action> forward = [];
    private readonly List<Action> backward = [];

    /// <summary>
    /// Adds a step's share to the gradient of one operand, of which it keeps 0 or 1 times what is there.
    /// </summary>
    public delegate void PullBack(Term result, double keep);

    public Workspace Workspace => workspace;

    /// <summary>All the unknowns.</summary>
    public Term Unknowns { get; } = new(workspace.Vector(layout.Length), workspace.Vector(layout.Length));

    /// <summary>One block of them. Ask once for each.</summary>
    public Term this[Block block] => Unknowns.Slice(layout.Start(block), block.Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate()
    {
        foreach (var step in forward)
            step();
    }

    /// <summary>Carries the gradient that the caller has put in the last term back to the first ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate()
    {
        for (int step = backward.Count - 1; step >= 0; step--)
            backward[step]();
    }

    /// <summary>A step of any kind, with the way back to each operand.</summary>
    public Term Step(int length, Action<DeviceVector> evaluate, params (Term Operand, PullBack PullBack)[] operands) =>
        Step(NewTerm(length), evaluate, operands);

    /// <summary>Such a step, into buffers that the caller has.</summary>
    public Term Step(Term result, Action<DeviceVector> evaluate, params (Term Operand, PullBack PullBack)[] operands)
    {
        forward.Add(() => evaluate(result.Value));
        foreach (var (operand, pullBack) in operands.Where(pair => !pair.Operand.IsConstant))
        {
            // The last use is the first on the way back, and so the one that overwrites.
            int use = ++operand.Uses;
            backward.Add(() => pullBack(result, use == operand.Uses ? 0 : 1));
        }

        return result;
    }

    /// <summary>matrix·x + offsets.</summary>
    public Term Linear(Term x, Func<int, int, double> entry, params double[] offsets)
    {
        double[] entries = new double[offsets.Length * x.Length];
        for (int index = 0; index < entries.Length; index++)
            entries[index] = entry(index / x.Length, index % x.Length);
        return Linear(x, entries, offsets);
    }

    /// <summary>matrix·x + offsets, for a matrix given row by row.</summary>
    public Term Linear(Term x, double[] entries, double[] offsets)
    {
        // Stored by columns, it gives long inner loops both ways, since most of these matrices are tall.
        double[] transposed = new double[entries.Length];
        for (int index = 0; index < entries.Length; index++)
            transposed[(index % x.Length * offsets.Length) + (index / x.Length)] = entries[index];
        var matrix = workspace.Vector(transposed).AsReal(x.Length, offsets.Length);
        var start = workspace.Vector(offsets);
        void Evaluate(DeviceVector y)
        {
            device.Copy(start, y);
            device.Multiply(1, x.Value.AsRow, matrix, 1, y.AsRow);
        }

        return Step(
            offsets.Length,
            Evaluate,
            (x, (y, keep) => device.Multiply(1, matrix, y.Gradient.AsColumn, keep, x.Gradient.AsColumn))
        );
    }

    /// <summary>scale·x + offset, entry by entry.</summary>
    public Term Affine(Term x, double scale, double offset = 0) =>
        Affine(x, scale, [.. Enumerable.Repeat(offset, x.Length)]);

    /// <inheritdoc cref="Affine(Term, double, double)"/>
    public Term Affine(Term x, double scale, double[] offsets)
    {
        var start = workspace.Vector(offsets);
        return Step(
            x.Length,
            y => device.Combine(scale, x.Value, 1, start, y),
            (x, (y, keep) => Add(scale, y.Gradient, keep, x.Gradient))
        );
    }

    public Term Sum(Term a, Term b) =>
        Step(
            a.Length,
            y => device.Combine(1, a.Value, 1, b.Value, y),
            (a, (y, keep) => Add(1, y.Gradient, keep, a.Gradient)),
            (b, (y, keep) => Add(1, y.Gradient, keep, b.Gradient))
        );

    /// <summary>The product, entry by entry.</summary>
    public Term Times(Term a, Term b) =>
        Step(
            a.Length,
            y => device.MultiplyEntries(a.Value, b.Value, y),
            (a, (y, keep) => device.MultiplyEntries(1, y.Gradient, b.Value, keep, a.Gradient)),
            (b, (y, keep) => device.MultiplyEntries(1, y.Gradient, a.Value, keep, b.Gradient))
        );

    /// <summary>The matrix a·bᵀ, row by row. If a is a scalar, that is b scaled.</summary>
    public Term Outer(Term a, Term b)
    {
        DeviceMatrix Shaped(DeviceVector vector) => vector.AsReal(a.Length, b.Length);
        return Step(
            a.Length * b.Length,
            y => device.Multiply(a.Value.AsColumn, b.Value.AsRow, Shaped(y)),
            (a, (y, keep) => device.Multiply(1, Shaped(y.Gradient), b.Value.AsColumn, keep, a.Gradient.AsColumn)),
            (b, (y, keep) => device.Multiply(1, a.Value.AsRow, Shaped(y.Gradient), keep, b.Gradient.AsRow))
        );
    }

    public Term Exp(Term x) =>
        Step(
            x.Length,
            y => device.Map(Function.Exponential, x.Value, y),
            (x, (y, keep) => device.MultiplyEntries(1, y.Gradient, y.Value, keep, x.Gradient))
        );

    public Term Root(Term x)
    {
        var slope = workspace.Vector(x.Length);
        void Back(Term y, double keep)
        {
            device.Map(Function.Reciprocal, y.Value, slope);
            device.MultiplyEntries(0.5, y.Gradient, slope, keep, x.Gradient);
        }

        return Step(x.Length, y => device.Map(Function.Root, x.Value, y), (x, Back));
    }

    public Term Reciprocal(Term x)
    {
        var scaled = workspace.Vector(x.Length);
        void Back(Term y, double keep)
        {
            // The square on its own could underflow in single precision.
            device.MultiplyEntries(y.Gradient, y.Value, scaled);
            device.MultiplyEntries(-1, scaled, y.Value, keep, x.Gradient);
        }

        return Step(x.Length, y => device.Map(Function.Reciprocal, x.Value, y), (x, Back));
    }

    public Term Logistic(Term x) => Reciprocal(Affine(Exp(Affine(x, -1)), 1, 1));

    /// <summary>Shares that add up to 1, in proportion to the exponentials.</summary>
    public Term Softmax(Term logits) => Normalized(Exp(logits));

    /// <summary>The sizes over their sum, in which each may have a weight.</summary>
    public Term Normalized(Term sizes, double[]? weights = null)
    {
        var ones = workspace.Vector(weights ?? [.. Enumerable.Repeat(1.0, sizes.Length)]);
        var total = Step(
            1,
            y => device.Dot(sizes.Value, ones, y),
            (sizes, (y, keep) => device.Multiply(1, y.Gradient.AsRow, ones.AsRow, keep, sizes.Gradient.AsRow))
        );
        return Outer(Reciprocal(total), sizes);
    }

    public Term Constant(double[] values) => new(workspace.Vector(values), default);

    /// <summary>
    /// A step of one operand, whose way back is <see cref="Overwriting"/> and needs only the gradient.
    /// </summary>
    public Term Chain(Term x, int length, Action<DeviceVector> evaluate, Action<DeviceVector> pullBack) =>
        Chain(x, NewTerm(length), evaluate, pullBack);

    /// <summary>Such a step, into buffers that the caller has.</summary>
    public Term Chain(Term x, Term result, Action<DeviceVector> evaluate, Action<DeviceVector> pullBack) =>
        Step(result, evaluate, (x, Overwriting(y => pullBack(y.Gradient))));

    public Term NewTerm(int length) => new(workspace.Vector(length), workspace.Vector(length));

    /// <summary>A way back that can only overwrite, so that nothing made later may use its operand.</summary>
    private static PullBack Overwriting(Action<Term> pullBack) =>
        (y, keep) => pullBack(keep == 0 ? y : throw new InvalidOperationException("The operand is used again."));

    /// <summary>What is overwritten is not read, since a diverged trajectory may have left NaN there.</summary>
    private void Add(double scale, DeviceVector source, double keep, DeviceVector destination) =>
        device.Combine(scale, source, keep, keep == 0 ? source : destination, destination);
}
