namespace Qpt.Kernels.Cpu;

/// <summary>Copies between doubles and floats.</summary>
internal static class Conversions
{
    /// <summary>Numbers below <paramref name="negligible"/> in size become zero.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Round(ReadOnlySpan<double> source, Span<float> destination, float negligible = 0)
    {
        int index = 0;
        for (; index + Vector<float>.Count <= source.Length; index += Vector<float>.Count)
        {
            var rounded = Vector.Narrow(
                new Vector<double>(source[index..]),
                new Vector<double>(source[(index + Vector<double>.Count)..])
            );
            var isNegligible = Vector.LessThan<float>(Vector.Abs(rounded), new Vector<float>(negligible));
            Vector.AndNot(rounded, isNegligible).CopyTo(destination[index..]);
        }

        for (; index < source.Length; index++)
            destination[index] = Math.Abs(source[index]) < negligible ? 0 : (float)source[index];
    }

    [MethodImpl(Simd.Hot)]
    public static void Widen(ReadOnlySpan<float> source, Span<double> destination)
    {
        int index = 0;
        for (; index + Vector<float>.Count <= source.Length; index += Vector<float>.Count)
        {
            Vector.Widen(new Vector<float>(source[index..]), out var low, out var high);
            low.CopyTo(destination[index..]);
            high.CopyTo(destination[(index + Vector<double>.Count)..]);
        }

        for (; index < source.Length; index++)
            destination[index] = source[index];
    }
}
