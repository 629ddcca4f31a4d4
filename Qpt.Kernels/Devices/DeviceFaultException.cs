namespace Qpt.Kernels;

/// <summary>
/// An accelerator ran out of memory, timed out, or failed in its driver. Its queues can only be disposed.
/// </summary>
internal sealed class DeviceFaultException(string message, Exception? inner = null) : Exception(message, inner);
