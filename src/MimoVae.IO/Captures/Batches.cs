using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace MimoVae.IO;

/// <summary>Works through a file in batches. If reading fails, all that was read before still comes out, and then the error.</summary>
internal static class Batches
{
    /// <summary>The items in batches of one size, but for the last.</summary>
    public static IEnumerable<T[]> Of<T>(IEnumerable<T> items, int size)
    {
        using IEnumerator<T> reader = items.GetEnumerator();
        var batch = new List<T>(size);
        ExceptionDispatchInfo? failure;
        while (TryAdvance(reader, out failure))
        {
            batch.Add(reader.Current);
            if (batch.Count == size)
            {
                yield return [.. batch];
                batch.Clear();
            }
        }

        if (batch.Count > 0)
        {
            yield return [.. batch];
        }

        failure?.Throw();
    }

    /// <summary>Works on each batch on other threads, while the caller takes the results of the one before and reads the next.</summary>
    public static IEnumerable<TResult> Overlapped<T, TResult>(IEnumerable<T[]> batches, Func<T[], TResult[]> work)
    {
        Task<TResult[]> running = Task.FromResult<TResult[]>([]);
        using IEnumerator<T[]> reader = batches.GetEnumerator();
        try
        {
            ExceptionDispatchInfo? failure;
            while (TryAdvance(reader, out failure))
            {
                T[] batch = reader.Current;
                TResult[] finished = running.GetAwaiter().GetResult();
                running = Task.Run(() => work(batch));
                foreach (TResult result in finished)
                {
                    yield return result;
                }
            }

            foreach (TResult result in running.GetAwaiter().GetResult())
            {
                yield return result;
            }

            failure?.Throw();
        }
        finally
        {
            // A caller that stops early may next dispose of what the work uses. This wait throws nothing.
            Task.WaitAny(running);
        }
    }

    [SuppressMessage("Design", "CA1031", Justification = "The caller throws it again.")]
    private static bool TryAdvance<T>(IEnumerator<T> reader, out ExceptionDispatchInfo? failure)
    {
        failure = null;
        try
        {
            return reader.MoveNext();
        }
        catch (Exception exception)
        {
            failure = ExceptionDispatchInfo.Capture(exception);
            return false;
        }
    }
}
