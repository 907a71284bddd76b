using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>Thins a long recording evenly for a plot, in one pass and in bounded memory.</summary>
internal static class Thinning
{
    /// <summary>What is kept of at most so many captures, in order. Every second one is dropped whenever there are too many.</summary>
    /// <param name="estimates">The estimates. They are read once.</param>
    /// <param name="mostCaptures">The most captures to keep.</param>
    /// <param name="describe">What to keep of a capture, given its number and its estimate.</param>
    public static T[] Keep<T>(IEnumerable<ChannelEstimate> estimates, int mostCaptures, Func<long, ChannelEstimate, T> describe)
    {
        ArgumentNullException.ThrowIfNull(estimates);
        var kept = new List<T>();
        long capture = 0;
        long stride = 1;
        foreach (ChannelEstimate estimate in estimates)
        {
            if (capture / stride == mostCaptures)
            {
                stride *= 2;
                kept = [.. kept.Where((_, index) => index % 2 == 0)];
            }

            if (capture % stride == 0)
            {
                kept.Add(describe(capture, estimate));
            }

            capture++;
        }

        return [.. kept];
    }
}
