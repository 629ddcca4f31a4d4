using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>What is launched. Each is compiled when a job first needs it.</summary>
internal enum KernelProgram
{
    Interpreter,
    DoubleProducts,
    FloatProducts,
}

/// <summary>
/// Where a program starts. It gets the arena as each of its types, and a table of <see cref="GridRow"/>s.
/// </summary>
internal delegate void EntryPoint(
    ArrayView<double> numbers,
    ArrayView<Real64> doubles,
    ArrayView<Real32> floats,
    ArrayView<int> indices,
    int table,
    int firstRow
);

/// <summary>Every entry point on an accelerator.</summary>
internal static class Programs
{
    public static EntryPoint Entry(KernelProgram program, bool sharesMemory) =>
        program switch
        {
            KernelProgram.DoubleProducts => sharesMemory
                ? ProductPrograms.SharedDoubles
                : ProductPrograms.DirectDoubles,
            KernelProgram.FloatProducts => sharesMemory ? ProductPrograms.SharedFloats : ProductPrograms.DirectFloats,
            _ => Interpreter.Run,
        };
}
