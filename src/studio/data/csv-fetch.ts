/** The client asks for JSON and takes nothing else. This fetch asks for CSV, hands it over, and answers `{}`. */
export function csvFetch(onCsv: (csv: Blob) => void): (url: string, init: RequestInit) => Promise<Response> {
  return async (url, init) => {
    const headers = new Headers(init.headers);
    headers.set('Accept', 'text/csv');
    const response = await fetch(url, { ...init, headers });
    if (!response.ok) return response;
    // Something else has answered, such as a proxy's login page. The client refuses a reply without a body.
    if (!response.headers.get('Content-Type')?.startsWith('text/csv')) return new Response(null, response);
    onCsv(await response.blob());
    return Response.json({});
  };
}
