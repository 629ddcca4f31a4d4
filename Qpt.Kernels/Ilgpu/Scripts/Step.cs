using System.Runtime.InteropServices;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The work of one item of a step. The fields of the struct are the step's operands.</summary>
/// <remarks>
/// In the interpreter, items never communicate: shared memory and atomics are racy or missing on some OpenCL
/// drivers. Neighbouring items touch neighbouring addresses wherever the operands allow.
/// </remarks>
internal interface IKernel
{
    KernelCode Code { get; }
}

/// <summary>A kernel for doubles only.</summary>
internal interface IDoubleKernel : IKernel
{
    void Run(Arena arena, int item);
}

/// <summary>A kernel for complex doubles only.</summary>
internal interface IComplexKernel : IKernel
{
    void Run(Arena<Real64> arena, int item);
}

/// <summary>A kernel for either precision.</summary>
internal interface IRealKernel : IKernel
{
    void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>;
}

/// <summary>Tells the <see cref="Interpreter"/> which kernel a step runs.</summary>
internal enum KernelCode
{
    /// <summary>No kernel: the step's number of items is how many steps ahead the next one lies.</summary>
    Jump,
    Countdown,
    Copy,
    Convert,
    CopyToRow,
    Steer,
    Huber,
    RobustLoss,
    CircuitLoss,
    Shrink,
    SmoothSigns,
    Elimination,
    PivotScaling,

    /// <summary>From here on, a kernel takes either precision.</summary>
    Fill,
    CopyIfBelow,
    Combine,
    MultiplyEntries,
    Map,
    Sum,
    ScaleColumns,
    RealEntries,
    ComplexEntries,
    RealTiles,
    ComplexTiles,
    PackedTiles,
    JoinProduct,
    EachProduct,
    SparseProduct,
    Amplitude,
    Probability,
    AmplitudeGradient,
    LoadHermitian,
    JacobiRound,
    OffDiagonal,
    SortEigenpairs,
    MultiplyAdds,

    /// <summary>Not for the interpreter: see <see cref="ProductPrograms"/>.</summary>
    TiledProduct,

    /// <summary>Added to a code, it makes that kernel compute in single precision.</summary>
    InSingle = 64,
}

/// <summary>One operation of a script, laid out as the device reads it.</summary>
[StructLayout(LayoutKind.Sequential)]
internal struct Step
{
    // In doubles.
    public const int HeaderLength = 3;
    public const int OperandLength = 14;
    public const int Length = HeaderLength + OperandLength;

    // The places of the first fields, in integers.
    public const int CodeField = 0;
    public const int ItemsField = 1;
    public const int GuardField = 2;

    public KernelCode Code;
    public int Items;

    /// <summary>The place of a number that must be above zero for the step to run; zero if it always runs.</summary>
    public int Guard;

    /// <summary>
    /// The groups that share the items in a launch of its own; zero if it is fused with its neighbours, on one group.
    /// </summary>
    public int Groups;

    /// <summary>
    /// The floating-point operations, and the planned time of each group. The first step of a loop has all the loop's.
    /// </summary>
    public float Work;
    public float Seconds;

    private Operands operands;

    public readonly KernelProgram Program =>
        Code switch
        {
            KernelCode.TiledProduct => KernelProgram.DoubleProducts,
            KernelCode.TiledProduct + (int)KernelCode.InSingle => KernelProgram.FloatProducts,
            _ => KernelProgram.Interpreter,
        };

    /// <summary>Makes the kernel's fields its operands.</summary>
    public void Hold<TKernel>(in TKernel kernel)
        where TKernel : unmanaged, IKernel =>
        MemoryMarshal.Write(MemoryMarshal.AsBytes((Span<double>)operands), kernel);

    public readonly TKernel As<TKernel>()
        where TKernel : unmanaged, IKernel =>
        MemoryMarshal.Read<TKernel>(MemoryMarshal.AsBytes((ReadOnlySpan<double>)operands));

    [InlineArray(OperandLength)]
    private struct Operands
    {
        private double first;
    }
}
