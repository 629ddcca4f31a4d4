#if !NET9_0_OR_GREATER
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Qpt.Kernels.Cpu;

/// <summary>The operations on portable vectors that .NET 8 lacks.</summary>
internal static class OlderVectors
{
    extension(Vector<double>)
    {
        public static Vector<double> Indices
        {
            [MethodImpl(Simd.Inline)]
            get => new((ReadOnlySpan<double>)[0, 1, 2, 3, 4, 5, 6, 7]);
        }
    }

    extension(Vector)
    {
        [MethodImpl(Simd.Inline)]
        public static Vector<double> MultiplyAddEstimate(Vector<double> a, Vector<double> b, Vector<double> c)
        {
            if (Fma.IsSupported && Vector<double>.Count == Vector256<double>.Count)
                return Fma.MultiplyAdd(a.AsVector256(), b.AsVector256(), c.AsVector256()).AsVector();
            if (AdvSimd.Arm64.IsSupported)
                return AdvSimd.Arm64.FusedMultiplyAdd(c.AsVector128(), a.AsVector128(), b.AsVector128()).AsVector();
            return (a * b) + c;
        }

        [MethodImpl(Simd.Inline)]
        public static Vector<double> MinNative(Vector<double> a, Vector<double> b) => Vector.Min(a, b);

        [MethodImpl(Simd.Inline)]
        public static Vector<double> MaxNative(Vector<double> a, Vector<double> b) => Vector.Max(a, b);
    }
}

/// <summary>The operations on 512-bit vectors that .NET 8 lacks.</summary>
internal static class OlderWideVectors
{
    extension(Vector512<double>)
    {
        public static Vector512<double> Indices
        {
            [MethodImpl(Simd.Inline)]
            get => Vector512.Create(0.0, 1, 2, 3, 4, 5, 6, 7);
        }
    }

    extension(Vector512)
    {
        [MethodImpl(Simd.Inline)]
        public static Vector512<double> MultiplyAddEstimate(
            Vector512<double> a,
            Vector512<double> b,
            Vector512<double> c
        ) => Avx512F.IsSupported ? Avx512F.FusedMultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(Simd.Inline)]
        public static Vector512<double> MinNative(Vector512<double> a, Vector512<double> b) => Vector512.Min(a, b);

        [MethodImpl(Simd.Inline)]
        public static Vector512<double> MaxNative(Vector512<double> a, Vector512<double> b) => Vector512.Max(a, b);
    }
}
#endif
