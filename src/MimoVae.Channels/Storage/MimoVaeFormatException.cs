namespace MimoVae.Channels;

/// <summary>
/// A file is damaged, too large, too new, or not what it was taken for. The message names the cause and the fix.
/// </summary>
public sealed class MimoVaeFormatException : FormatException
{
    /// <summary>Makes the error from its message and, if there is one, the failure behind it.</summary>
    public MimoVaeFormatException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
