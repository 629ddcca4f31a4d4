using Qpt.Kernels;

namespace Qpt.Models;

/// <summary>A way to write a channel as real unknowns, seen through the rows of one design.</summary>
/// <remarks>A model knows nothing of the measured values. An <c>ILikelihood</c> scores its means.</remarks>
internal interface IChannelModel
{
    /// <summary>The number of unknowns.</summary>
    int Length { get; }

    /// <summary>
    /// Stores the mean frequency of each sorted row; returns false where the unknowns describe no channel.
    /// </summary>
    bool TryPredict(DeviceVector point, DeviceVector means);

    /// <summary>Stores the gradient of Σ slopes·means, at the point last predicted.</summary>
    void PullBack(DeviceVector slopes, DeviceVector gradient);
}
