#if !NET9_0_OR_GREATER
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Qpt.Kernels.Cpu;

/// <summary>The operations on portable vectors that .NET 8 lacks.</summary>
internal static class OlderVectors
{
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
        public static Vector<float> MultiplyAddEstimate(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            if (Fma.IsSupported && Vector<float>.Count == Vector256<float>.Count)
                return Fma.MultiplyAdd(a.AsVector256(), b.AsVector256(), c.AsVector256()).AsVector();
            if (AdvSimd.IsSupported)
                return AdvSimd.FusedMultiplyAdd(c.AsVector128(), a.AsVector128(), b.AsVector128()).AsVector();
            return (a * b) + c;
        }

        [MethodImpl(Simd.Inline)]
        public static Vector<T> MinNative<T>(Vector<T> a, Vector<T> b) => Vector.Min(a, b);

        [MethodImpl(Simd.Inline)]
        public static Vector<T> MaxNative<T>(Vector<T> a, Vector<T> b) => Vector.Max(a, b);
    }
}

/// <summary>The operations on 512-bit vectors that .NET 8 lacks.</summary>
internal static class OlderWideVectors
{
    extension(Vector512)
    {
        [MethodImpl(Simd.Inline)]
        public static Vector512<double> MultiplyAddEstimate(
            Vector512<double> a,
            Vector512<double> b,
            Vector512<double> c
        ) => Avx512F.IsSupported ? Avx512F.FusedMultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(Simd.Inline)]
        public static Vector512<float> MultiplyAddEstimate(
            Vector512<float> a,
            Vector512<float> b,
            Vector512<float> c
        ) => Avx512F.IsSupported ? Avx512F.FusedMultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(Simd.Inline)]
        public static Vector512<T> MinNative<T>(Vector512<T> a, Vector512<T> b) => Vector512.Min(a, b);

        [MethodImpl(Simd.Inline)]
        public static Vector512<T> MaxNative<T>(Vector512<T> a, Vector512<T> b) => Vector512.Max(a, b);
    }
}
#endif
