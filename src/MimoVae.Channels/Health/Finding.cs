namespace MimoVae.Channels;

/// <summary>One fault of one element. The kind states the size's unit.</summary>
internal readonly record struct Finding(ReceiverFaultKind Kind, int Element, double Size);
