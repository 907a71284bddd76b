using MimoVae.Channels;

namespace MimoVae.Inference;

internal static class DoubtsExtensions
{
    /// <summary>Like <see cref="Enum.HasFlag"/>, which allocates until the runtime has optimised its caller.</summary>
    public static bool Include(this Doubts doubts, Doubts doubt) => (doubts & doubt) == doubt;
}
