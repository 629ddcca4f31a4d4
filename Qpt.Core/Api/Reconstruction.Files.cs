using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class Reconstruction
{
    /// <summary>
    /// Writes the result file atomically, with the fidelity to <paramref name="target"/> if there is one.
    /// </summary>
    public void Save(string path, Channel? target = null)
    {
        if (target is not null)
            Channel.ProcessFidelity(target);
        ResultFile.Write(path, this, target?.Factor);
    }
}
